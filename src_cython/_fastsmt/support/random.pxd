# SplitMix64 (Steele et al. 2014). Each chunk of work takes its own stream, so results do not
# depend on which thread runs it.

from libc.stdint cimport uint64_t

from _fastsmt.support.hashing cimport bucket_of, scramble


cdef struct Random:
    uint64_t state


cdef inline Random random_stream(uint64_t seed, uint64_t stream) noexcept nogil:
    cdef Random random
    random.state = scramble(scramble(seed + 1) + stream)
    return random


cdef inline uint64_t random_bits(Random* random) noexcept nogil:
    random.state += 0x9E3779B97F4A7C15ULL
    return scramble(random.state)


cdef inline double random_fraction(Random* random) noexcept nogil:
    """Uniform in [0, 1)."""
    return (random_bits(random) >> 11) * (1.0 / 9007199254740992.0)


cdef inline uint64_t random_below(Random* random, uint64_t limit) noexcept nogil:
    """Uniform in [0, limit), for a limit of at most 2^32."""
    return bucket_of(random_bits(random), limit)
