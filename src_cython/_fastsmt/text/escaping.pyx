"""Escapes for the few tokens that would break an ARPA file, a Moses table or an n-best list.

Escaped are `|`, NUL and CR anywhere, the `[` of a token in square brackets, and the `<` of `<s>`,
`</s>` and `<unk>`. Each becomes a hexadecimal character reference such as `&#x7c;`. Moses's own
escapes are decimal or named, so they pass through untouched. The `&` of text that already looks
like one of ours is escaped too, which makes the mapping one to one.
"""

from libc.string cimport memchr, memcmp
from libcpp.string cimport string

from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)

cdef enum:
    ESCAPED_BYTES = 6
    REFERENCE_SIZE = 6

cdef const char* PLAIN = b"|[<&\r\0"
cdef const char* REFERENCES = b"&#x7c;&#x5b;&#x3c;&#x26;&#x0d;&#x00;"


cdef inline int reference_at(Text token, Py_ssize_t position) noexcept nogil:
    """Which of our references starts at `position`, or -1."""
    cdef const char* text = token.data + position
    cdef int which
    if text[0] == c"&" and token.size - position >= REFERENCE_SIZE:
        for which in range(ESCAPED_BYTES):
            if memcmp(text, REFERENCES + which * REFERENCE_SIZE, REFERENCE_SIZE) == 0:
                return which
    return -1


cdef inline bint is_reserved(Text token) noexcept nogil:
    if token.data[0] == c"[":
        return token.data[token.size - 1] == c"]"
    return token.data[0] == c"<" and (
        (token.size == 3 and memcmp(token.data, b"<s>", 3) == 0)
        or (token.size == 4 and memcmp(token.data, b"</s>", 4) == 0)
        or (token.size == 5 and memcmp(token.data, b"<unk>", 5) == 0)
    )


cdef int append_escaped(string* output, Text token) except -1 nogil:
    cdef Py_ssize_t position, copied = 0, which
    cdef char byte
    for position in range(token.size):
        byte = token.data[position]
        if (
            byte in b"|\r\0"
            or reference_at(token, position) >= 0
            or (position == 0 and is_reserved(token))
        ):
            which = <const char*>memchr(PLAIN, byte, ESCAPED_BYTES) - PLAIN
            output.append(token.data + copied, position - copied)
            output.append(REFERENCES + which * REFERENCE_SIZE, REFERENCE_SIZE)
            copied = position + 1
    output.append(token.data + copied, token.size - copied)
    return 0


cdef int unescape(Text* token, string* scratch) except -1 nogil:
    """Undo `append_escaped`. If that changes the token, it then points into `scratch`."""
    cdef Py_ssize_t position = 0
    cdef int which
    if memchr(token.data, c"&", token.size) == NULL:
        return 0
    scratch.clear()
    while position < token.size:
        which = reference_at(token[0], position)
        scratch.push_back(PLAIN[which] if which >= 0 else token.data[position])
        position += REFERENCE_SIZE if which >= 0 else 1
    token.data = scratch.data()
    token.size = scratch.size()
    return 0


def escape_lines(Lines lines not None):
    """Tokenised lines with every token escaped, and one space between tokens."""
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    cdef size_t start
    cdef Text rest, token
    with nogil:
        for index in range(lines.view.count):
            rest = line_at(&lines.view, index)
            start = builder.data.size()
            while next_token(&rest, &token):
                if builder.data.size() > start:
                    builder.data.push_back(c" ")
                append_escaped(&builder.data, token)
            end_line(&builder)
    return finish_lines(&builder)


def unescape_lines(Lines lines not None):
    """Undo `escape_lines`."""
    cdef LinesBuilder builder
    cdef string scratch
    cdef Py_ssize_t index
    cdef Text line
    if b"&#x" not in lines.data:
        return lines
    with nogil:
        for index in range(lines.view.count):
            line = line_at(&lines.view, index)
            unescape(&line, &scratch)
            builder.data.append(line.data, line.size)
            end_line(&builder)
    return finish_lines(&builder)
