// Eight floats that are added and multiplied lane by lane.
//
// GCC and Clang keep them in vector registers, which are AVX2's inside `vectorized`. Any other
// compiler gets plain loops. Each lane is rounded as a float would be, so all give the same bits.
// Define FASTSMT_PLAIN_LANES to check that.
#pragma once

#include <cstring>

#if defined(__has_builtin) && !defined(FASTSMT_PLAIN_LANES)
#if __has_builtin(__builtin_shufflevector)
#define FASTSMT_VECTOR_LANES
#endif
#endif

#ifdef FASTSMT_VECTOR_LANES

#pragma GCC diagnostic ignored "-Wpsabi"  // no lanes are passed from one module to another
typedef float FastsmtLanes __attribute__((vector_size(32), aligned(4), may_alias));

static inline FastsmtLanes fastsmt_load(const float* from) {
    return *reinterpret_cast<const FastsmtLanes*>(from);
}

static inline void fastsmt_store(float* to, FastsmtLanes lanes) {
    *reinterpret_cast<FastsmtLanes*>(to) = lanes;
}

static inline FastsmtLanes fastsmt_repeat(float value) {
    FastsmtLanes first = {value};
    return __builtin_shufflevector(first, first, 0, 0, 0, 0, 0, 0, 0, 0);
}

static inline float fastsmt_add_lanes(FastsmtLanes lanes) {
    auto fours = __builtin_shufflevector(lanes, lanes, 0, 1, 2, 3) +
                 __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7);
    auto twos = fours + __builtin_shufflevector(fours, fours, 2, 3, 2, 3);
    return twos[0] + twos[1];
}

// Four columns of eight rows become four rows.
static inline void fastsmt_transpose_half(const float* from, int from_step, float* to,
                                          int to_step) {
    typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
    auto four = [&](int row) { return *reinterpret_cast<const Four*>(from + row * from_step); };
    FastsmtLanes a = __builtin_shufflevector(four(0), four(4), 0, 1, 2, 3, 4, 5, 6, 7);
    FastsmtLanes b = __builtin_shufflevector(four(1), four(5), 0, 1, 2, 3, 4, 5, 6, 7);
    FastsmtLanes c = __builtin_shufflevector(four(2), four(6), 0, 1, 2, 3, 4, 5, 6, 7);
    FastsmtLanes d = __builtin_shufflevector(four(3), four(7), 0, 1, 2, 3, 4, 5, 6, 7);
    FastsmtLanes ab_low = __builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13);
    FastsmtLanes cd_low = __builtin_shufflevector(c, d, 0, 8, 1, 9, 4, 12, 5, 13);
    FastsmtLanes ab_high = __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
    FastsmtLanes cd_high = __builtin_shufflevector(c, d, 2, 10, 3, 11, 6, 14, 7, 15);
    auto put_two = [&](float* row, FastsmtLanes ab, FastsmtLanes cd) {
        fastsmt_store(row, __builtin_shufflevector(ab, cd, 0, 1, 8, 9, 4, 5, 12, 13));
        fastsmt_store(row + to_step, __builtin_shufflevector(ab, cd, 2, 3, 10, 11, 6, 7, 14, 15));
    };
    put_two(to, ab_low, cd_low);
    put_two(to + 2 * to_step, ab_high, cd_high);
}

static inline void fastsmt_transpose(const float* from, int from_step, float* to, int to_step) {
    fastsmt_transpose_half(from, from_step, to, to_step);
    fastsmt_transpose_half(from + 4, from_step, to + 4 * to_step, to_step);
}

#else

struct FastsmtLanes {
    float values[8];
};

static inline FastsmtLanes operator+(FastsmtLanes left, const FastsmtLanes& right) {
    for (int lane = 0; lane < 8; lane++) left.values[lane] += right.values[lane];
    return left;
}

static inline FastsmtLanes operator*(FastsmtLanes left, const FastsmtLanes& right) {
    for (int lane = 0; lane < 8; lane++) left.values[lane] *= right.values[lane];
    return left;
}

static inline FastsmtLanes fastsmt_load(const float* from) {
    FastsmtLanes lanes;
    std::memcpy(lanes.values, from, sizeof lanes);
    return lanes;
}

static inline void fastsmt_store(float* to, const FastsmtLanes& lanes) {
    std::memcpy(to, lanes.values, sizeof lanes);
}

static inline FastsmtLanes fastsmt_repeat(float value) {
    return {{value, value, value, value, value, value, value, value}};
}

static inline float fastsmt_add_lanes(const FastsmtLanes& lanes) {
    const float* at = lanes.values;
    return ((at[0] + at[4]) + (at[2] + at[6])) + ((at[1] + at[5]) + (at[3] + at[7]));
}

static inline void fastsmt_transpose(const float* from, int from_step, float* to, int to_step) {
    for (int row = 0; row < 8; row++)
        for (int column = 0; column < 8; column++)
            to[column * to_step + row] = from[row * from_step + column];
}

#endif

#if (defined(__SSE2__) || defined(_M_X64)) && !defined(FASTSMT_PLAIN_LANES)
#include <xmmintrin.h>

static inline unsigned fastsmt_lanes_above(const float* values, float least) {
    __m128 bound = _mm_set1_ps(least);
    return _mm_movemask_ps(_mm_cmpgt_ps(_mm_loadu_ps(values), bound)) |
           _mm_movemask_ps(_mm_cmpgt_ps(_mm_loadu_ps(values + 4), bound)) << 4;
}

#else

static inline unsigned fastsmt_lanes_above(const float* values, float least) {
    unsigned bits = 0;
    for (int lane = 0; lane < 8; lane++) bits |= unsigned(values[lane] > least) << lane;
    return bits;
}

#endif
