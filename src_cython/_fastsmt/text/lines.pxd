from libc.stdint cimport int64_t
from libcpp.string cimport string
from libcpp.vector cimport vector


cdef struct Text:              # UTF-8 bytes that something else owns
    const char* data
    Py_ssize_t size


cdef struct LinesView:
    const char* data           # every line is followed by one line feed
    const int64_t* offsets     # count + 1 of them, from 0
    Py_ssize_t count


cdef struct LinesBuilder:      # append a line's bytes to `data`, then call `end_line`
    string data
    vector[int64_t] ends


cdef class Lines:
    cdef readonly bytes data
    cdef readonly object offsets
    cdef LinesView view


cdef Lines finish_lines(LinesBuilder* builder)


cdef inline Text line_at(const LinesView* lines, Py_ssize_t index) noexcept nogil:
    """A line without its line feed."""
    cdef Text line
    line.data = lines.data + lines.offsets[index]
    line.size = lines.offsets[index + 1] - lines.offsets[index] - 1
    return line


cdef inline bint is_separator(char byte) noexcept nogil:
    # A line feed can be inside a line only if it came as a Python string.
    return byte == c" " or byte == c"\t" or byte == c"\n"


cdef inline bint next_token(Text* rest, Text* token) noexcept nogil:
    """Cut the first token off tokenised text; return False if none is left."""
    cdef const char* at = rest.data
    cdef const char* end = at + rest.size
    while at < end and is_separator(at[0]):
        at += 1
    token.data = at
    while at < end and not is_separator(at[0]):
        at += 1
    token.size = at - token.data
    rest.data = at
    rest.size = end - at
    return token.size > 0


cdef inline int end_line(LinesBuilder* builder) except -1 nogil:
    builder.data.push_back(c"\n")
    builder.ends.push_back(builder.data.size())
    return 0
