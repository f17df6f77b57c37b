# What the tokeniser knows about a character. It comes from a table of our own, so that a model
# splits text alike under every version of Python.

from libc.stdint cimport uint8_t, uint32_t


cdef enum Kind:
    LETTER         # also `_`, `|` and whatever Unicode has not assigned yet
    LOWERCASE
    DIGIT
    SYMBOL
    OPENING        # ( ¿
    CLOSING        # ) , ;
    TERMINAL       # . ! ?
    QUOTE
    UNSPACED       # a letter of a script that has no spaces between words
    EMOJI
    MARK           # stays with the character before it: accents, joiners, skin tones
    SPACE          # also control characters


cdef enum:
    KIND_BITS = 0x0F
    WIDE = 0x40            # punctuation that takes no space on either side
    UNSTABLE = 0x80        # text with this character may not be in NFC
    BASIC_PLANE_SIZE = 0x10000

    NO_BREAK_SPACE = 0xA0
    EM_DASH = 0x2014
    CURLY_APOSTROPHE = 0x2019
    ELLIPSIS = 0x2026
    NARROW_SPACE = 0x202F
    ZERO_WIDTH_SPACE = 0x200B
    SPACE_SIGN_CODE = 0x2581       # a space as a token
    FIRST_SILENT_MASK = 0xFDD3     # it and the next stand for tags and the like, which are no words


cdef struct Character:
    uint32_t code
    uint8_t size           # in bytes; 0 at the end of the text, which counts as a SPACE
    uint8_t kind
    uint8_t flags


cdef uint8_t basic_plane[BASIC_PLANE_SIZE]
cdef uint8_t search_properties(uint32_t code) noexcept nogil


cdef inline Character character_at(const char* at, const char* end) noexcept nogil:
    """Decode one character. Broken UTF-8 gives nonsense, but is never read past `end`."""
    cdef uint32_t code
    cdef uint8_t size = 1, index, properties
    if at >= end:
        return Character(0, 0, SPACE, 0)
    code = <uint8_t>at[0]
    if code >= 0xC0:
        size = <uint8_t>min(2 + (code >= 0xE0) + (code >= 0xF0), end - at)
        code &= 0x7F >> size
        for index in range(1, size):
            code = code << 6 | (at[index] & 0x3F)
    properties = basic_plane[code] if code < BASIC_PLANE_SIZE else search_properties(code)
    return Character(code, size, properties & KIND_BITS, properties & ~KIND_BITS)


cdef inline bint is_alphanumeric(Character character) noexcept nogil:
    return character.kind <= DIGIT


cdef inline bint is_punctuation(Character character) noexcept nogil:
    return SYMBOL <= character.kind <= QUOTE


cdef inline bint is_apostrophe(Character character) noexcept nogil:
    return character.code == c"'" or character.code == CURLY_APOSTROPHE


cdef inline const char* plain_words_end(const char* start, const char* end) noexcept nogil:
    """The end of the words of ASCII letters from `start` on that each have one space after them.

    Most text is such runs. Taking one whole saves a mispredicted branch and a copy for each word.
    """
    cdef const char* at = start
    cdef bint is_letter, after_letter = False
    while at < end:
        is_letter = <uint8_t>((at[0] | 0x20) - c"a") < 26
        if not (is_letter | (after_letter & (at[0] == c" "))):
            break
        after_letter = is_letter
        at += 1
    while at > start:
        at -= 1
        if at[0] == c" ":
            break
    return at
