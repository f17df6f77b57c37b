# Scores are sorted as integers, which is fast and stays safe if a damaged model yields NaN.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef inline uint64_t best_first(float score, int32_t index) noexcept nogil:
    """A key that sorts higher scores first, and equal ones by index."""
    cdef uint32_t bits = 0
    memcpy(&bits, &score, 4)
    bits = bits if bits >> 31 else bits ^ 0x7FFFFFFF
    return <uint64_t>bits << 32 | <uint32_t>index


cdef inline float score_in(uint64_t key) noexcept nogil:
    cdef uint32_t bits = <uint32_t>(key >> 32)
    cdef float score = 0
    bits = bits if bits >> 31 else bits ^ 0x7FFFFFFF
    memcpy(&score, &bits, 4)
    return score


cdef inline int32_t index_in(uint64_t key) noexcept nogil:
    return <int32_t><uint32_t>key
