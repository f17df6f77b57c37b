// The product of two matrices of floats, with the widest vectors that this processor has.
//
// Every sum is taken in the same order, with no fused multiply-add, so all give the same bits.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "_fastsmt/support/vectors.h"

struct FastsmtMatrix {  // swapping the two steps transposes it
    const float* values;
    std::ptrdiff_t row_step, column_step;
};

#ifdef __GNUC__
#define FASTSMT_UNROLLED _Pragma("GCC unroll 8") for
typedef float FastsmtFour __attribute__((vector_size(16)));
typedef float FastsmtEight __attribute__((vector_size(32)));
typedef float FastsmtSixteen __attribute__((vector_size(64)));
#else
#define FASTSMT_UNROLLED for
#endif

// A strip of `right` is copied to where it stays in the cache. Each tile of the product, of ROWS
// rows and VECTORS vectors, is then summed in registers.
template <class Vector, int VECTORS>
static inline void fastsmt_multiply_with(FastsmtMatrix left, FastsmtMatrix right, float* product,
                                         int rows, int depth, int columns) {
    constexpr int ROWS = 6, DEPTH = 128, WIDTH = VECTORS * sizeof(Vector) / sizeof(float);
    alignas(64) float strip[DEPTH * WIDTH];
    for (int first = 0; first < depth; first += DEPTH) {
        const int count = std::min(DEPTH, depth - first);
        for (int column = 0; column < columns; column += WIDTH) {
            const float* from = right.values + first * right.row_step + column * right.column_step;
            if (right.column_step == 1) {
                for (int k = 0; k < count; k++)
                    std::memcpy(strip + k * WIDTH, from + k * right.row_step, sizeof(float[WIDTH]));
            } else {
                for (int j = 0; j < WIDTH; j++)
                    for (int k = 0; k < count; k++)
                        strip[k * WIDTH + j] = from[k * right.row_step + j * right.column_step];
            }
            for (int row = 0; row < rows; row += ROWS) {
                Vector sums[ROWS][VECTORS];
                const float* factors[ROWS];
                float* to[ROWS];
                FASTSMT_UNROLLED (int i = 0; i < ROWS; i++) {
                    const std::ptrdiff_t at = std::min(row + i, rows - 1);  // the last is repeated
                    factors[i] = left.values + at * left.row_step + first * left.column_step;
                    to[i] = product + at * columns + column;
                    FASTSMT_UNROLLED (int j = 0; j < VECTORS; j++) {
                        sums[i][j] = Vector{};
                        if (first) std::memcpy(&sums[i][j], to[i] + j * (WIDTH / VECTORS), sizeof(Vector));
                    }
                }
                for (int k = 0; k < count; k++) {
                    const Vector* terms = reinterpret_cast<const Vector*>(strip + k * WIDTH);
                    FASTSMT_UNROLLED (int i = 0; i < ROWS; i++) {
                        const float factor = factors[i][k * left.column_step];
                        FASTSMT_UNROLLED (int j = 0; j < VECTORS; j++) sums[i][j] += factor * terms[j];
                    }
                }
                FASTSMT_UNROLLED (int i = 0; i < ROWS; i++)
                    FASTSMT_UNROLLED (int j = 0; j < VECTORS; j++)
                        std::memcpy(to[i] + j * (WIDTH / VECTORS), &sums[i][j], sizeof(Vector));
            }
        }
    }
}

#if defined(__x86_64__) && defined(__GNUC__)
template <class... Arguments>
__attribute__((target("avx512f"), flatten)) static void fastsmt_multiply_wide(Arguments... all) {
    fastsmt_multiply_with<FastsmtSixteen, 4>(all...);
}

template <class... Arguments>
__attribute__((target("avx2"), flatten)) static void fastsmt_multiply_half(Arguments... all) {
    fastsmt_multiply_with<FastsmtEight, 2>(all...);
}
#endif

// `depth` is above 0, and `columns` a multiple of 64.
static void fastsmt_multiply(FastsmtMatrix left, FastsmtMatrix right, float* product, int rows,
                             int depth, int columns) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (fastsmt_has_avx2 && __builtin_cpu_supports("avx512f"))
        return fastsmt_multiply_wide(left, right, product, rows, depth, columns);
    if (fastsmt_has_avx2) return fastsmt_multiply_half(left, right, product, rows, depth, columns);
#endif
#ifdef __GNUC__
    fastsmt_multiply_with<FastsmtFour, 2>(left, right, product, rows, depth, columns);
#else
    fastsmt_multiply_with<float, 8>(left, right, product, rows, depth, columns);
#endif
}
