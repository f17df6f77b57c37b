# Numbers of any width up to 32 bits, one after another with no padding, lowest bits first.
#
# An array of them has PADDING spare bytes at its end, since each is read as part of eight bytes.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from _fastsmt.support.bits cimport highest_bit


cdef enum:
    PADDING = 8


cdef struct BitWriter:             # starts on a whole byte, and writes no byte that it does not own
    uint8_t* data
    uint64_t waiting               # bits that have not been written yet
    int32_t waiting_count


cdef inline int32_t width_for(uint64_t highest) noexcept nogil:
    return highest_bit(highest | 1) + 1


cdef inline int64_t packed_size(int64_t count, int64_t width) noexcept nogil:
    """In bytes."""
    return (count * width + 7) // 8 + PADDING


cdef inline uint64_t bits_from(const uint8_t* data, uint64_t bit) noexcept nogil:
    """The next 57 bits or more."""
    cdef uint64_t bits = 0
    memcpy(&bits, data + (bit >> 3), 8)
    return bits >> (bit & 7)


cdef inline uint32_t read_bits(const uint8_t* data, uint64_t bit, int32_t width) noexcept nogil:
    return <uint32_t>(bits_from(data, bit) & (((<uint64_t>1) << width) - 1))


cdef inline void write_bits(BitWriter* writer, uint32_t value, int32_t width) noexcept nogil:
    writer.waiting |= <uint64_t>value << writer.waiting_count
    writer.waiting_count += width
    if writer.waiting_count >= 32:
        memcpy(writer.data, &writer.waiting, 4)
        writer.data += 4
        writer.waiting >>= 32
        writer.waiting_count -= 32


cdef inline void finish_bits(BitWriter* writer) noexcept nogil:
    memcpy(writer.data, &writer.waiting, (writer.waiting_count + 7) // 8)
