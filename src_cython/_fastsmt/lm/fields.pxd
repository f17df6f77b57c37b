# The fields of ARPA lines, cut off 16 bytes at a time. Finding where a field ends and looking a
# word up are most of the work of reading a file, and byte by byte they mostly wait for branches.

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from _fastsmt.support.bits cimport low_bits, lowest_bit
from _fastsmt.support.hashing cimport bucket_of, extend_hash
from _fastsmt.text.lines cimport Text, is_separator, next_token


cdef enum:
    WINDOW = 16
    CACHED_WORDS = 8192


cdef struct Field:
    Text text
    uint64_t head, tail        # its bytes, little-endian and padded with zeros; 0 if not known


cdef struct CachedWord:
    uint64_t head, tail        # as in `Field`; 0 in a free place
    int32_t word


cdef inline uint64_t blank_bytes(uint64_t bytes) noexcept nogil:
    """0, or a word whose lowest set bit is in the first byte that is a space or a control."""
    return (bytes - 0x2121212121212121ULL) & ~bytes & 0x8080808080808080ULL


cdef inline bint next_field(Text* rest, const char* limit, Field* field) noexcept nogil:
    """`next_token`, for the rest of a line and its line feed in a buffer that ends at `limit`."""
    cdef uint64_t head = 0, tail = 0, head_blanks, tail_blanks
    cdef int size = 0
    if limit - rest.data >= WINDOW:
        memcpy(&head, rest.data, 8)
        memcpy(&tail, rest.data + 8, 8)
        head_blanks, tail_blanks = blank_bytes(head), blank_bytes(tail)
        if head_blanks | tail_blanks:
            size = lowest_bit(head_blanks if head_blanks else tail_blanks) >> 3
            size += 8 * (head_blanks == 0)
    if not (0 < size < rest.size and is_separator(rest.data[size])):
        field.head = field.tail = 0
        if not next_token(rest, &field.text):
            return False
    else:
        field.text = Text(rest.data, size)
        field.head = head & low_bits(8 * size)
        field.tail = tail & low_bits(8 * max(size - 8, 0))
        rest.data += size
        rest.size -= size
    rest.data += 1
    rest.size -= 1
    return True


cdef inline CachedWord* place_in_cache(CachedWord* cache, const Field* field) noexcept nogil:
    return &cache[bucket_of(extend_hash(extend_hash(0, field.head), field.tail), CACHED_WORDS)]
