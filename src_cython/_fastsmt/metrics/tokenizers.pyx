"""The tokenisers of the metrics. They give sacrebleu's tokens, with spaces between them."""

from libc.stdint cimport uint8_t
from libc.string cimport memchr
from libcpp.string cimport npos, string

from _fastsmt.text.lines cimport Lines, LinesBuilder, Text, end_line, finish_lines, line_at

# Appends the tokens of one line to `output`.
ctypedef int (*LineTokenizer)(Text line, string* output) except -1 nogil

cdef enum:                 # what a byte is to the 13a rules
    PLAIN = 0
    MAYBE_SPACE            # the first byte of some white space character
    SYMBOL                 # always a token of its own
    POINT                  # a full stop or comma, which a number may keep
    DASH

cdef uint8_t[256] KINDS
for kind, members in [
    (MAYBE_SPACE, b"\t\n\v\f\r\x1c\x1d\x1e\x1f\xc2\xe1\xe2\xe3"),
    (SYMBOL, b'!"#$%&()*+/:;<=>?@[\\]^_`{|}~'),
    (POINT, b".,"),
    (DASH, b"-"),
]:
    for member in members:
        KINDS[member] = kind


cdef inline int space_size(Text line, Py_ssize_t at) noexcept nogil:
    """The bytes in the character at `at` if `str.split` splits there, else 0."""
    cdef const uint8_t* data = <const uint8_t*>line.data + at
    if data[0] < 0x80:
        return data[0] == c" " or KINDS[data[0]] == MAYBE_SPACE
    if data[0] == 0xC2 and at + 1 < line.size:
        return 2 if data[1] in (0x85, 0xA0) else 0
    if KINDS[data[0]] != MAYBE_SPACE or at + 2 >= line.size:
        return 0
    cdef int code = (data[0] & 0x0F) << 12 | (data[1] & 0x3F) << 6 | (data[2] & 0x3F)
    if 0x2000 <= code <= 0x200A or code in (0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000):
        return 3
    return 0


cdef int split_at_spaces(Text line, string* output) except -1 nogil:
    cdef Py_ssize_t at, copied = 0, size
    for at in range(line.size):
        if KINDS[<uint8_t>line.data[at]] == MAYBE_SPACE:
            size = space_size(line, at)
            if size:
                output.append(line.data + copied, at - copied).push_back(c" ")
                copied = at + size
    output.append(line.data + copied, line.size - copied)
    return 0


cdef inline bint is_digit_at(Text line, Py_ssize_t at) noexcept nogil:
    return 0 <= at < line.size and c"0" <= line.data[at] <= c"9"


cdef int split_punctuation(Text line, string* output) except -1 nogil:
    """The four substitutions of mteval-v13a, in one pass.

    A point is split off if it follows or precedes anything but a digit. Matches of the first of
    those rules cannot overlap, so in a run of points it takes only every second one.
    """
    cdef Py_ssize_t at, copied = 0, taken = -2, size
    cdef uint8_t kind
    for at in range(line.size):
        kind = KINDS[<uint8_t>line.data[at]]
        if kind == PLAIN:
            continue
        if kind == MAYBE_SPACE:
            size = space_size(line, at)
            if size:
                output.append(line.data + copied, at - copied).push_back(c" ")
                copied = at + size
            continue
        if kind == POINT:
            if not is_digit_at(line, at - 1) and taken != at - 1:
                taken = at
            elif is_digit_at(line, at + 1):
                continue
        elif kind == DASH and not is_digit_at(line, at - 1):
            continue
        output.append(line.data + copied, at - copied).push_back(c" ")
        output.push_back(line.data[at])
        output.push_back(c" ")
        copied = at + 1
    output.append(line.data + copied, line.size - copied)
    return 0


cdef Py_ssize_t size_without_trailing_space(Text line) noexcept nogil:
    cdef Py_ssize_t at = 0, end = 0, size
    while at < line.size:
        size = space_size(line, at)
        at += max(size, 1)
        if not size:
            end = at
    return end


cdef int replace_all(string* text, string old, const char* replacement) except -1 nogil:
    cdef string result
    cdef size_t copied = 0, found = text.find(old)
    if found == npos:
        return 0
    while found != npos:
        result.append(text.data() + copied, found - copied).append(replacement)
        copied = found + old.size()
        found = text.find(old, copied)
    result.append(text.data() + copied, text.size() - copied)
    text.swap(result)
    return 0


cdef inline bint contains(Text line, char byte) noexcept nogil:
    return memchr(line.data, byte, line.size) != NULL


cdef int split_13a(Text line, string* output) except -1 nogil:
    cdef string plain
    if contains(line, c"&") or contains(line, c"<") or contains(line, c"\n"):
        plain.append(line.data, size_without_trailing_space(line))
        # The order counts: `&amp;lt;` becomes `<`, but `&amp;quot;` does not become `"`.
        replace_all(&plain, string(b"<skipped>"), b"")
        replace_all(&plain, string(b"-\n"), b"")
        replace_all(&plain, string(b"&quot;"), b'"')
        replace_all(&plain, string(b"&amp;"), b"&")
        replace_all(&plain, string(b"&lt;"), b"<")
        replace_all(&plain, string(b"&gt;"), b">")
        line = Text(plain.data(), plain.size())
    return split_punctuation(line, output)


cdef Lines tokenize_lines(Lines lines, LineTokenizer tokenize):
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    builder.data.reserve(len(lines.data) * 5 // 4)
    with nogil:
        for index in range(lines.view.count):
            tokenize(line_at(&lines.view, index), &builder.data)
            end_line(&builder)
    return finish_lines(&builder)


def tokenize_13a(Lines lines not None):
    """Split off ASCII punctuation as WMT's mteval-v13a does."""
    return tokenize_lines(lines, split_13a)


def tokenize_none(Lines lines not None):
    """Split at white space only."""
    return tokenize_lines(lines, split_at_spaces)
