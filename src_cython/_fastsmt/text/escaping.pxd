from libcpp.string cimport string

from _fastsmt.text.lines cimport Text


cdef int append_escaped(string* output, Text token) except -1 nogil
cdef int unescape(Text* token, string* scratch) except -1 nogil
