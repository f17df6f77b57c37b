# Numbers in text formats, read and written without regard to the locale.

from libc.stdint cimport int64_t
from libcpp.string cimport string


cdef bint parse_number(const char* text, Py_ssize_t size, double* value) noexcept nogil
cdef bint parse_count(const char* text, Py_ssize_t size, int64_t* value) noexcept nogil
cdef int append_integer(string* output, int64_t value) except -1 nogil
cdef int append_number(string* output, double value, int digits) except -1 nogil
