from libc.stdint cimport uint64_t


cdef extern from "_fastsmt/support/intrinsics.h" nogil:
    void prefetch "fastsmt_prefetch"(const void* address) noexcept
    # The index of the lowest or highest set bit. `bits` must not be 0.
    int lowest_bit "fastsmt_lowest_bit"(uint64_t bits) noexcept
    int highest_bit "fastsmt_highest_bit"(uint64_t bits) noexcept


cdef inline uint64_t low_bits(int count) noexcept nogil:
    """A word with its lowest `count` bits set; all of them from 64 on."""
    return ((<uint64_t>1) << count) - 1 if count < 64 else ~(<uint64_t>0)


cdef inline int count_bits(uint64_t bits) noexcept nogil:
    bits -= (bits >> 1) & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL)
    return (((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56
