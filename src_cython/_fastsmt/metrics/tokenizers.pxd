from libc.stdint cimport uint32_t
from libcpp.string cimport string

from _fastsmt.text.lines cimport Text


cdef int split_at_spaces(Text line, string* output) except -1 nogil


cdef inline bint is_space(uint32_t code) noexcept nogil:
    """Whether `str.split` splits at this character."""
    if code < 0x1680:
        return 0x1C <= code <= 0x20 or 0x09 <= code <= 0x0D or code in (0x85, 0xA0)
    return 0x2000 <= code <= 0x200A or code in (0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000)
