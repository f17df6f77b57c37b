// Runs a function with the widest vector instructions that this processor has.
//
// The function, with all that can be inlined into it, is compiled a second time for AVX2. Fused
// multiply-adds stay off and no sum is reordered, so both versions give the same bits.
#pragma once

#if defined(__x86_64__) && defined(__GNUC__)
#include <cstdlib>

static const bool fastsmt_has_avx2 = [] {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && !std::getenv("FASTSMT_PLAIN_CPU");
}();

template <class Work>
__attribute__((target("avx2,popcnt"), flatten)) static auto fastsmt_with_avx2(Work work) {
    return work();
}

#define FASTSMT_VECTORIZED(function, ...)                                      \
    (fastsmt_has_avx2 ? fastsmt_with_avx2([&] { return function(__VA_ARGS__); }) \
                      : function(__VA_ARGS__))

#else
#define FASTSMT_VECTORIZED(function, ...) function(__VA_ARGS__)
#endif
