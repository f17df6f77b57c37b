"""Finding the few lines that need a closer look, so that Python never sees plain prose.

Each test may pick too many lines, and never too few.
"""

from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.text.characters cimport (
    CURLY_APOSTROPHE, DIGIT, LOWERCASE, SPACE, SPACE_SIGN_CODE, UNSTABLE, Character, character_at,
    is_punctuation
)
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token


ctypedef bint (*Test)(Text line) noexcept nogil


def with_spans(Lines raw not None):
    """Those that may have a list mark, code, a number with spaces or an invisible character."""
    return pick(raw, may_have_span)


def with_odd_spelling(Lines raw not None):
    """Those that may have odd spaces, invisible characters, curly apostrophes or loose accents."""
    return pick(raw, may_be_odd)


def with_classes(Lines tokens not None):
    """Those that have a digit, or the mask of a span."""
    return pick(tokens, has_class)


def with_marks(Lines tokens not None):
    """Those that may have a bracket, or a quotation mark other than an apostrophe."""
    return pick(tokens, may_have_mark)


def headings(Lines tokens not None, Py_ssize_t longest_small_word):
    """Those with no longer word that starts with a small letter."""
    cdef vector[int64_t] found
    cdef Py_ssize_t index
    with nogil:
        for index in range(tokens.view.count):
            if may_be_heading(line_at(&tokens.view, index), longest_small_word):
                found.push_back(index)
    return copy_to_array(found.data(), found.size(), "int64").tolist()


cdef list pick(Lines lines, Test test):
    cdef vector[int64_t] found
    cdef Py_ssize_t index
    with nogil:
        for index in range(lines.view.count):
            if test(line_at(&lines.view, index)):
                found.push_back(index)
    return copy_to_array(found.data(), found.size(), "int64").tolist()


cdef inline bint is_mask(uint32_t code) noexcept nogil:
    return 0xFDD0 <= code <= 0xFDD4


cdef inline bint is_invisible(uint32_t code) noexcept nogil:
    return (
        code in (0xAD, 0x61C, 0x200B, 0x200E, 0x200F, 0xFEFF)
        or 0x202A <= code <= 0x202E
        or 0x2060 <= code <= 0x2069
    )


cdef inline bint is_letter(Character character) noexcept nogil:
    """Beyond doubt: it has case, or is in ASCII."""
    return character.kind == LOWERCASE or c"A" <= character.code <= c"Z"


cdef bint may_have_span(Text line) noexcept nogil:
    cdef const char* at = line.data
    cdef const char* end = at + line.size
    cdef Character before = character_at(end, end), this = character_at(at, end), after
    cdef uint32_t code
    if not is_letter(this) and (this.code < 0xC0 or 0x2000 <= this.code <= 0x3000 or
                                this.code == 0x30FB or this.kind in (DIGIT, SPACE)):
        return this.size > 0
    while this.size:
        at += this.size
        code, after = this.code, character_at(at, end)
        if this.kind == LOWERCASE or code == c" " and before.kind != DIGIT:
            pass
        elif code >= 0x80 and (is_invisible(code) or is_mask(code) or code == SPACE_SIGN_CODE):
            return True
        elif code < 0x80 and <char>code in b"%{$<>\\`_&@=/*^~+[()":
            return True
        elif before.kind == DIGIT and after.kind == DIGIT and this.kind != DIGIT:
            return True
        elif code == c":" and (after.code == c":" or after.kind == LOWERCASE):
            return True
        elif code == c"." and at - line.data <= 5 and after.size:  # IV.
            return True
        elif (code == c"-" or code == c".") and after.size and after.code != c" ":
            if code == c"." or not is_letter(before):
                return True
        before, this = this, after
    return False


cdef bint may_be_odd(Text line) noexcept nogil:
    cdef const char* at = line.data
    cdef const char* end = at + line.size
    cdef Character this
    cdef bint after_space = True
    while at < end:
        this = character_at(at, end)
        if this.kind == SPACE and (after_space or this.code != c" "):
            return True
        if this.flags & UNSTABLE or this.code == CURLY_APOSTROPHE or is_invisible(this.code):
            return True
        after_space = this.kind == SPACE
        at += this.size
    return after_space


cdef bint has_class(Text line) noexcept nogil:
    cdef const char* at = line.data
    cdef const char* end = at + line.size
    cdef Character this
    while at < end:
        this = character_at(at, end)
        if this.kind == DIGIT or is_mask(this.code):
            return True
        at += this.size
    return False


cdef bint may_have_mark(Text line) noexcept nogil:
    cdef Py_ssize_t index
    cdef Character this
    for index in range(line.size):
        if line.data[index] in b"()[]{}\"":
            return True
        if line.data[index] & 0xC0 == 0xC0:
            this = character_at(line.data + index, line.data + line.size)
            if is_punctuation(this) and this.code != CURLY_APOSTROPHE:
                return True
    return False


cdef bint may_be_heading(Text rest, Py_ssize_t longest_small_word) noexcept nogil:
    cdef Text token
    cdef Character first
    cdef Py_ssize_t index, length, small = 0, others = 0
    while next_token(&rest, &token):
        first = character_at(token.data, token.data + token.size)
        if first.kind != LOWERCASE or first.code == 0xDF:  # capitals keep their ß
            others += first.code >= c"A"
            continue
        small, length = small + 1, 0
        for index in range(token.size):
            length += token.data[index] & 0xC0 != 0x80
        if length > longest_small_word:
            return False
    return others > small or not small
