// The few processor instructions that Cython cannot name, for every compiler.
#pragma once

#include <cstdint>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>

static inline void fastsmt_prefetch(const void* address) {
#if defined(_M_ARM64)
    __prefetch(address);
#else
    _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

static inline int fastsmt_lowest_bit(uint64_t bits) {
    unsigned long index;
    _BitScanForward64(&index, bits);
    return static_cast<int>(index);
}

static inline int fastsmt_highest_bit(uint64_t bits) {
    unsigned long index;
    _BitScanReverse64(&index, bits);
    return static_cast<int>(index);
}

#else

static inline void fastsmt_prefetch(const void* address) {
    __builtin_prefetch(address);
    // GCC takes a function that only prefetches for one without effect, and drops calls to it.
    __asm__ volatile("");
}

static inline int fastsmt_lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
static inline int fastsmt_highest_bit(uint64_t bits) { return 63 - __builtin_clzll(bits); }

#endif
