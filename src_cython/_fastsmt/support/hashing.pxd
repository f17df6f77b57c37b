# Saved vocabularies and n-gram tables are laid out by these functions: changing one changes
# the file format.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    """A one-to-one mix in which every output bit depends on every input bit (SplitMix64)."""
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


cdef inline uint64_t extend_hash(uint64_t hash, uint64_t value) noexcept nogil:
    """The hash of a sequence, from the hash of all but its last value. Start from 0."""
    hash = (hash + value + 0x2545F4914F6CDD1DULL) * 0x9E3779B97F4A7C15ULL
    return hash ^ (hash >> 29)


cdef inline uint64_t hash_bytes(const char* data, Py_ssize_t size) noexcept nogil:
    cdef uint64_t hash = extend_hash(0, size)
    cdef uint64_t block = 0
    cdef uint32_t head = 0, tail = 0
    while size > 8:
        memcpy(&block, data, 8)
        hash = extend_hash(hash, block)
        data += 8
        size -= 8
    # Overlapping reads cover the last bytes without a loop.
    if size >= 4:
        memcpy(&head, data, 4)
        memcpy(&tail, data + size - 4, 4)
    elif size > 0:
        head = <uint8_t>data[0] | <uint8_t>data[size >> 1] << 8 | <uint8_t>data[size - 1] << 16
    return extend_hash(hash, pack_pair(head, tail))


cdef inline uint64_t pack_pair(uint32_t high, uint32_t low) noexcept nogil:
    """Two ids as one exact key."""
    return (<uint64_t>high << 32) | low


cdef inline uint64_t bucket_of(uint64_t hash, uint64_t capacity) noexcept nogil:
    """Map a hash onto `capacity` buckets, at most 2^32, without a division."""
    return ((hash >> 32) * capacity) >> 32
