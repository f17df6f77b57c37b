# Scores are sorted as integers, which is fast and stays safe if a damaged model yields NaN.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport sort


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


cdef inline void sort_keys(uint64_t* keys, size_t count) noexcept nogil:
    """Sort distinct keys. A few are placed by counting, which leaves no branch to mispredict."""
    cdef uint64_t[32] unsorted
    cdef size_t index, other, place
    if count > 32:
        sort(keys, keys + count)
    elif count > 1:
        memcpy(unsorted, keys, count * sizeof(uint64_t))
        for index in range(count):
            place = 0
            for other in range(count):
                place += unsorted[other] < unsorted[index]
            keys[place] = unsorted[index]
