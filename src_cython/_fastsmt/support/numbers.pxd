# Numbers in text formats, read and written without regard to the locale.

from libc.stdint cimport int64_t
from libc.string cimport memchr
from libcpp.string cimport string


cdef bint parse_number(const char* text, Py_ssize_t size, double* value) noexcept nogil
cdef bint parse_count(const char* text, Py_ssize_t size, int64_t* value) noexcept nogil
cdef int append_integer(string* output, int64_t value) except -1 nogil
cdef int append_number(string* output, double value, int digits) except -1 nogil


cdef inline bint parse_dashed(
    const char* text, Py_ssize_t size, int64_t* first, int64_t* second
) noexcept nogil:
    """Read two counts that fill the text as `first-second`; return whether there were."""
    cdef const char* dash = <const char*>memchr(text, c"-", size)
    return (
        dash != NULL
        and parse_count(text, dash - text, first)
        and parse_count(dash + 1, text + size - dash - 1, second)
    )


cdef inline int append_dashed(string* output, int64_t first, int64_t second) except -1 nogil:
    append_integer(output, first)
    output.push_back(c"-")
    return append_integer(output, second)
