"""Finding the first word of each sentence in tokenised text, and changing its spelling."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.text.characters cimport (
    CLOSING, ELLIPSIS, EMOJI, FIRST_SILENT_MASK, QUOTE, TERMINAL, Character, character_at,
    is_alphanumeric, is_punctuation
)
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, is_separator, line_at, next_token
)
from _fastsmt.text.vocabulary cimport Vocabulary

import numpy as np

from _fastsmt.support.errors import ModelError


cdef class Respellings:
    """A fixed map from words to words, in arrays that can be mapped from a file."""

    def __cinit__(self, Vocabulary words not None, replacements):
        self.view.replacements = <const int32_t*>array_data(replacements, "int32")
        if replacements.size != len(words):
            raise ModelError("a tokenizer's word list is damaged")
        self.view.words = &words.view
        self.words = words
        self.replacements = replacements

    def __reduce__(self):
        return Respellings, (self.words, self.replacements)

    @staticmethod
    def from_dict(dict spellings not None):
        words = Vocabulary.from_words([*spellings, *spellings.values()])
        replacements = np.full(len(words), -1, np.int32)
        replacements[:len(spellings)] = [words.find(word) for word in spellings.values()]
        return Respellings(words, replacements)

    @staticmethod
    def from_arrays(arrays, str prefix):
        """The map that `to_arrays` stored under `prefix`."""
        return Respellings(Vocabulary.from_arrays(arrays, prefix), arrays[prefix + "replacements"])

    def to_arrays(self, str prefix):
        return {**self.words.to_arrays(prefix), prefix + "replacements": self.replacements}

    def get(self, str word not None):
        """The word's other spelling, or None."""
        cdef int32_t found = self.words.find(word)
        if found < 0 or not 0 <= self.view.replacements[found] < len(self.words):
            return None
        return self.words[self.view.replacements[found]]

    def __len__(self):
        """The number of words on either side."""
        return len(self.words)


cdef enum:
    FIRST_TERMINAL_LEAD = 0xD6     # starts the Armenian full stop, the lowest beyond ASCII


cdef enum Place:
    INSIDE                 # a sentence
    AT_START               # of a line, or after a full stop
    AFTER_EXCLAMATION      # or question, which may be quoted within a sentence: "Go!" he said


cdef inline bint is_ellipsis(Text token, Character first) noexcept nogil:
    return first.code == ELLIPSIS or (first.code == c"." and token.size > 1)


cdef inline bint is_silent(Character first) noexcept nogil:
    return first.code == FIRST_SILENT_MASK or first.code == FIRST_SILENT_MASK + 1


cdef inline bint is_stop(Text token) noexcept nogil:
    cdef const char* end = token.data + token.size
    cdef Character first = character_at(token.data, end)
    if first.kind != TERMINAL or is_ellipsis(token, first):
        return False
    return not is_alphanumeric(character_at(token.data + first.size, end))


cdef inline Place place_after(Place place, Text token, Character first) noexcept nogil:
    """Where a punctuation token leaves us."""
    if is_ellipsis(token, first) or first.code in (c",", c";", c":"):
        return INSIDE
    if first.kind == TERMINAL:
        return AT_START if first.code == c"." else AFTER_EXCLAMATION
    if place == AFTER_EXCLAMATION and (first.kind == QUOTE or first.kind == CLOSING):
        return INSIDE
    return place


cdef inline void skip_to_terminal(Text* rest) noexcept nogil:
    """Skip the tokens that cannot end a sentence. `rest` must start between two tokens."""
    cdef Py_ssize_t position = 0
    cdef uint8_t byte
    while position < rest.size:
        byte = rest.data[position]
        if byte in b".!?" or byte >= FIRST_TERMINAL_LEAD:
            if position > 0 and is_separator(rest.data[position - 1]):
                break
        position += 1
    rest[0] = Text(rest.data + position, rest.size - position)


cdef inline bint next_first_word(Text* rest, Text* word, Place place) noexcept nogil:
    """Cut tokens off `rest` up to the next word that starts a sentence, if there is one."""
    cdef Character first
    cdef const char* end
    while True:
        if place == INSIDE:
            skip_to_terminal(rest)
        if not next_token(rest, word):
            return False
        end = word.data + word.size
        first = character_at(word.data, end)
        if is_punctuation(first) and not is_alphanumeric(character_at(word.data + first.size, end)):
            place = place_after(place, word[0], first)
        elif place != INSIDE and first.kind != EMOJI and not is_silent(first):
            return True


def first_words(Lines tokens not None):
    """The first word of every sentence, one on each line."""
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    cdef Text rest, word
    cdef Place place
    with nogil:
        for index in range(tokens.view.count):
            rest, place = line_at(&tokens.view, index), AT_START
            while next_first_word(&rest, &word, place):
                builder.data.append(word.data, word.size)
                end_line(&builder)
                place = INSIDE
    return finish_lines(&builder)


def inner_stops(Lines tokens not None):
    """The line and position of each `.`, `?` or the like that is not its line's last token."""
    cdef vector[int64_t] found
    cdef Py_ssize_t index, position
    cdef Text rest, token
    with nogil:
        for index in range(tokens.view.count):
            rest, position = line_at(&tokens.view, index), 0
            while next_token(&rest, &token) and rest.size > 0:
                if is_stop(token):
                    found.push_back(index)
                    found.push_back(position)
                position += 1
    return copy_to_array(found.data(), found.size(), "int64").reshape(-1, 2)


def respell_first_words(Lines tokens not None, Respellings respellings not None, bint once=False):
    """The same tokens, but for first words of sentences that have another spelling.

    With `once`, each line is one sentence, whatever stops it has.
    """
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    cdef const char* copied
    cdef Text rest, word
    cdef Place place
    if not len(respellings):
        return tokens
    builder.data.reserve(len(tokens.data))
    with nogil:
        for index in range(tokens.view.count):
            rest, place = line_at(&tokens.view, index), AT_START
            copied = rest.data
            while next_first_word(&rest, &word, place):
                builder.data.append(copied, word.data - copied)
                respell(&respellings.view, &word)
                builder.data.append(word.data, word.size)
                copied, place = rest.data, INSIDE
                if once:
                    break
            builder.data.append(copied, rest.data + rest.size - copied)
            end_line(&builder)
    return finish_lines(&builder)
