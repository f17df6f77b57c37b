"""Finding where each token stands in the raw line that it was cut from.

A tokeniser may compose accents and swap one apostrophe for another, so tokens are not searched
for. A token and its place in the raw line have the same number of base characters instead.
"""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.text.characters cimport MARK, SPACE, SPACE_SIGN_CODE, Character, character_at
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token


cdef struct Cursor:
    const char* at
    const char* end
    int32_t offset                 # in characters, from the start of the line
    Character character            # the one at `at`


cdef inline Cursor start_of(Text text) noexcept nogil:
    cdef const char* end = text.data + text.size
    return Cursor(text.data, end, 0, character_at(text.data, end))


cdef inline void step(Cursor* cursor) noexcept nogil:
    cursor.at += cursor.character.size
    cursor.offset += 1
    cursor.character = character_at(cursor.at, cursor.end)


cdef inline bint is_attached(Character character) noexcept nogil:
    """Whether it can be composed with what is before it: an accent, or part of a Hangul block."""
    return character.kind == MARK or 0x1160 <= character.code <= 0x11FF


cdef inline bint is_base(Character character) noexcept nogil:
    return character.kind != SPACE and not is_attached(character)


cdef inline void pass_token(Cursor* raw, Text token) noexcept nogil:
    cdef Cursor word = start_of(token)
    while word.at < word.end:
        if is_base(word.character):
            while raw.at < raw.end and not is_base(raw.character):
                step(raw)
            if raw.at < raw.end:
                step(raw)
        step(&word)
    while is_attached(raw.character):
        step(raw)


cdef inline bint is_space_sign(Text token) noexcept nogil:
    return token.size == 3 and start_of(token).character.code == SPACE_SIGN_CODE


def locate_tokens(Lines raw not None, Lines tokens not None):
    """A row for each token of each line: its first character, and one past its last."""
    cdef vector[int32_t] spans
    cdef Py_ssize_t index
    cdef int32_t start
    cdef Cursor cursor
    cdef Text rest, token
    if raw.view.count != tokens.view.count:
        raise ValueError("there must be a line of tokens for each raw line")
    with nogil:
        for index in range(raw.view.count):
            cursor, rest = start_of(line_at(&raw.view, index)), line_at(&tokens.view, index)
            while next_token(&rest, &token):
                start = cursor.offset
                while cursor.at < cursor.end and cursor.character.kind == SPACE:
                    step(&cursor)
                if is_space_sign(token) and cursor.character.code != SPACE_SIGN_CODE:
                    spans.push_back(start)
                else:
                    spans.push_back(cursor.offset)
                    pass_token(&cursor, token)
                spans.push_back(cursor.offset)
    return copy_to_array(spans.data(), spans.size(), "int32").reshape(-1, 2)
