"""Unicode properties, normalisation to NFC, and text as one token for each character."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcmp, memset

from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, is_separator, line_at, next_token
)


cdef extern from "_fastsmt/text/unicode_table.h" nogil:
    const uint32_t* UNICODE_RUNS
    enum: UNICODE_RUN_COUNT


cdef enum:
    FIRST_UNSTABLE_BYTE = 0xCC     # starts U+0300, the first combining accent
    MOST_STACKED_MARKS = 256       # normalising takes time quadratic in their number
    SPACE_SIGN_SIZE = 3

cdef const char* SPACE_SIGN = b"\xe2\x96\x81"      # ▁


cdef void fill_basic_plane() noexcept nogil:
    cdef uint32_t start, stop
    cdef int run = 0
    while UNICODE_RUNS[run] >> 8 < BASIC_PLANE_SIZE:
        start = UNICODE_RUNS[run] >> 8
        stop = min(UNICODE_RUNS[run + 1] >> 8, <uint32_t>BASIC_PLANE_SIZE)
        memset(&basic_plane[start], UNICODE_RUNS[run] & 0xFF, stop - start)
        run += 1


fill_basic_plane()


cdef uint8_t search_properties(uint32_t code) noexcept nogil:
    cdef int low = 0, high = UNICODE_RUN_COUNT, middle
    while high - low > 1:
        middle = (low + high) // 2
        if UNICODE_RUNS[middle] >> 8 <= code:
            low = middle
        else:
            high = middle
    return UNICODE_RUNS[low] & 0xFF


cdef bint needs_normalizing(Text line) noexcept nogil:
    cdef const char* at = line.data
    cdef const char* end = at + line.size
    cdef Character character
    cdef Py_ssize_t index, stacked = 0, most_stacked = 0
    cdef uint8_t highest = 0
    for index in range(line.size):
        highest = max(highest, <uint8_t>at[index])
    while highest >= FIRST_UNSTABLE_BYTE and at < end:
        character = character_at(at, end)
        stacked = stacked + 1 if character.flags & UNSTABLE else 0
        most_stacked = max(most_stacked, stacked)
        at += character.size
    return 0 < most_stacked <= MOST_STACKED_MARKS


def normalize_lines(Lines lines not None):
    """The lines in NFC. Unicode promises that this form never changes for a known character."""
    cdef LinesBuilder builder
    cdef Py_ssize_t index = 0
    cdef bytes composed
    cdef Text line
    with nogil:
        while index < lines.view.count and not needs_normalizing(line_at(&lines.view, index)):
            index += 1
    if index == lines.view.count:
        return lines
    from unicodedata import normalize

    for index in range(lines.view.count):
        line = line_at(&lines.view, index)
        if needs_normalizing(line):
            composed = normalize("NFC", lines[index]).encode()
            line = Text(composed, len(composed))
        builder.data.append(line.data, line.size)
        end_line(&builder)
    return finish_lines(&builder)


cdef inline bint starts_with_space_sign(Text text) noexcept nogil:
    return text.size >= SPACE_SIGN_SIZE and memcmp(text.data, SPACE_SIGN, SPACE_SIGN_SIZE) == 0


def split_characters(Lines lines not None):
    """A token for each code point. A space is `▁`, a tab `▁t`, a line feed `▁n`, and `▁` `▁▁`."""
    cdef LinesBuilder builder
    cdef Py_ssize_t index, size
    cdef Text rest
    with nogil:
        for index in range(lines.view.count):
            rest = line_at(&lines.view, index)
            while rest.size > 0:
                size = character_at(rest.data, rest.data + rest.size).size
                if is_separator(rest.data[0]) or starts_with_space_sign(rest):
                    builder.data.append(SPACE_SIGN, SPACE_SIGN_SIZE)
                if not is_separator(rest.data[0]):
                    builder.data.append(rest.data, size)
                elif rest.data[0] != c" ":
                    builder.data.push_back(c"t" if rest.data[0] == c"\t" else c"n")
                rest = Text(rest.data + size, rest.size - size)
                if rest.size > 0:
                    builder.data.push_back(c" ")
            end_line(&builder)
    return finish_lines(&builder)


cdef inline Text character_of(Text token) noexcept nogil:
    if not starts_with_space_sign(token):
        return token
    token = Text(token.data + SPACE_SIGN_SIZE, token.size - SPACE_SIGN_SIZE)
    if token.size == 0:
        return Text(b" ", 1)
    if token.size == 1 and token.data[0] == c"t":
        return Text(b"\t", 1)
    if token.size == 1 and token.data[0] == c"n":
        return Text(b"\n", 1)
    return token


def join_characters(Lines tokens not None):
    """Undo `split_characters`."""
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    cdef Text rest, token
    with nogil:
        for index in range(tokens.view.count):
            rest = line_at(&tokens.view, index)
            while next_token(&rest, &token):
                token = character_of(token)
                builder.data.append(token.data, token.size)
            end_line(&builder)
    return finish_lines(&builder)
