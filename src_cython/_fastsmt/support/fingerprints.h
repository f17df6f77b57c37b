// Compares sixteen fingerprints at once.
#pragma once

#include <cstdint>

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>

// Bit i of the result says that `stored[i]` is `wanted`.
static inline uint32_t fastsmt_match_sixteen(const void* stored, uint16_t wanted) {
    const __m128i* halves = static_cast<const __m128i*>(stored);
    const __m128i each = _mm_set1_epi16(static_cast<short>(wanted));
    const __m128i low = _mm_cmpeq_epi16(_mm_loadu_si128(halves), each);
    const __m128i high = _mm_cmpeq_epi16(_mm_loadu_si128(halves + 1), each);
    return static_cast<uint32_t>(_mm_movemask_epi8(_mm_packs_epi16(low, high)));
}

#else
#include <cstring>

static inline uint32_t fastsmt_match_sixteen(const void* stored, uint16_t wanted) {
    static const uint16_t bits[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                      256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    uint16_t values[16], found = 0;
    std::memcpy(values, stored, sizeof values);
    for (int index = 0; index < 16; ++index) {
        found |= values[index] == wanted ? bits[index] : 0;
    }
    return found;
}

#endif
