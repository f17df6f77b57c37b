# cython: wraparound=True
"""Tokenised text as flat arrays of word ids."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.capacity cimport MOST_ITEMS, check_count
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)
from _fastsmt.text.vocabulary cimport (
    Vocabulary, VocabularyBuilder, add_word, finish_vocabulary, spelling_of, start_vocabulary
)

from _fastsmt.support.errors import InputError


cdef class Corpus:
    """Sentences of word ids, with the vocabulary that spells them."""

    def __cinit__(self, words, offsets, Vocabulary vocabulary not None):
        self.view.words = <const int32_t*>array_data(words, "int32")
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        check_count(len(offsets), b"sentences")
        if len(words) > MOST_ITEMS:
            check_count((offsets[1:] - offsets[:-1]).max(initial=0), b"words in one sentence")
        if offsets[0] != 0 or offsets[-1] != len(words) or (offsets[1:] < offsets[:-1]).any():
            raise InputError("the offsets do not cut the words into sentences")
        if len(words) and not 0 <= words.min() <= words.max() < len(vocabulary):
            raise InputError("a word id is outside the vocabulary")
        self.view.count = len(offsets) - 1
        self.words = words
        self.offsets = offsets
        self.vocabulary = vocabulary

    def __reduce__(self):
        return Corpus, (self.words, self.offsets, self.vocabulary)

    @staticmethod
    def encode(Lines lines not None, Vocabulary known=None):
        """Split lines at spaces and tabs. Words in `known` keep their ids; others get new ones."""
        cdef VocabularyBuilder builder
        cdef vector[int32_t] words
        cdef vector[int64_t] offsets
        cdef Py_ssize_t index
        cdef Text rest, token
        start_vocabulary(&builder, &known.view if known is not None else NULL)
        with nogil:
            offsets.push_back(0)
            for index in range(lines.view.count):
                rest = line_at(&lines.view, index)
                while next_token(&rest, &token):
                    words.push_back(add_word(&builder, token))
                offsets.push_back(words.size())
        return Corpus(
            copy_to_array(words.data(), words.size(), "int32"),
            copy_to_array(offsets.data(), offsets.size(), "int64"),
            known if known is not None and builder.ids.count == 0 else finish_vocabulary(&builder),
        )

    def spell(self):
        """The sentences as lines, with a space between words."""
        cdef LinesBuilder lines
        cdef Py_ssize_t index
        cdef int64_t at
        cdef Text word
        with nogil:
            for index in range(self.view.count):
                for at in range(self.view.offsets[index], self.view.offsets[index + 1]):
                    if at > self.view.offsets[index]:
                        lines.data.push_back(c" ")
                    word = spelling_of(&self.vocabulary.view, self.view.words[at])
                    lines.data.append(word.data, word.size)
                end_line(&lines)
        return finish_lines(&lines)

    def __len__(self):
        return self.view.count

    @property
    def lengths(self):
        """The number of words in each sentence."""
        return self.offsets[1:] - self.offsets[:-1]
