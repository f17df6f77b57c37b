# What a translation may neither lose nor invent: digits, code, and brackets inside a word.
#
# Each token has a signature, which is 0 for an ordinary word. A phrase pair is faithful if the
# signatures of its two sides have the same sum, so "20th" may become "20e" but never "twentieth".

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from _fastsmt.support.hashing cimport extend_hash, hash_bytes, scramble
from _fastsmt.text.characters cimport DIGIT, LOWERCASE, Character, character_at
from _fastsmt.text.lines cimport Text


cdef enum:
    CLASS_BRACKET = 0x27E8         # starts a token such as the one that stands for any number


cdef inline bint looks_like_code(Text token, const bint* letter_signs) noexcept nogil:
    cdef Py_ssize_t index
    if token.size > 1 and (token.data[0] == c"/" or token.data[0] == token.data[1] == c"-"):
        return True
    for index in range(token.size):
        if letter_signs[<uint8_t>token.data[index]] and (index > 0 or token.data[0] == c"&"):
            continue
        if token.data[index] in b"%$&<>{}\\_@=|":
            return True
        if index > 0 and token.data[index] == c"/" and token.data[index - 1] == c":":
            return True
    return character_at(token.data, token.data + token.size).code == CLASS_BRACKET


cdef inline uint32_t signature_of(Text token, const bint* letter_signs) noexcept nogil:
    cdef const char* at = token.data
    cdef const char* end = at + token.size
    cdef uint64_t total = 0, number = 0
    cdef Character character
    if looks_like_code(token, letter_signs):
        return <uint32_t>hash_bytes(token.data, token.size) | 1
    if letter_signs[c"0"] and character_at(at, end).kind <= LOWERCASE:  # ni3
        return 0
    while True:
        character = character_at(at, end)
        if character.kind == DIGIT:
            number = extend_hash(number, character.code)
        elif number:
            total, number = total + scramble(number), 0
        if token.size > 2 and character.code in (c"(", c"["):  # file(s)
            total += scramble(character.code)
        if character.size == 0:
            return <uint32_t>total
        at += character.size
