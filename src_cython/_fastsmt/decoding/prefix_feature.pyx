"""Steers the search towards translations that start with given words.

It charges for each edit between the two instead of forbidding any, so a translation is found.
"""

from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Draft, Extension, Feature, Input, Scoring
from _fastsmt.phrases.table cimport MAX_PHRASE_LENGTH, Pair
from _fastsmt.support.hashing cimport extend_hash, hash_bytes
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport built_spelling

cdef enum:
    LOOK_AHEAD = 3                 # typed words that a translation may pass over at once


cdef struct Word:
    uint32_t hash
    bint completes                 # it starts with the last typed word, which may be unfinished


cdef class PrefixFeature(Feature):
    """Minus the number of edits. The state is the number of typed words accounted for."""

    cdef vector[uint32_t] typed
    cdef string unfinished
    cdef float weight

    def __init__(self, words, bint last_unfinished):
        cdef bytes word = b""
        for word in [each.encode() for each in words]:
            self.typed.push_back(<uint32_t>hash_bytes(word, len(word)))
        self.unfinished = word if last_unfinished else b""

    def covering(self, words):
        """How many of a translation's words stand for the typed ones."""
        cdef int32_t done = 0
        cdef bytes word
        for count, word in enumerate([each.encode() for each in words]):
            if <size_t>done == self.typed.size():
                return count
            self.step(self.describe(Text(word, len(word))), &done)
        return len(words)

    cdef int join(self, Scoring* scoring) except -1:
        self.weight = scoring.weights[self.column]
        cdef float unit = scoring.context_weight
        self.join_in_context(scoring, sizeof(int32_t), MAX_PHRASE_LENGTH * sizeof(Word))
        scoring.context_weight = unit      # an edit is no measure of how close scores lie
        return 0

    cdef inline Word describe(self, Text word) noexcept nogil:
        cdef Py_ssize_t size = self.unfinished.size()
        return Word(
            <uint32_t>hash_bytes(word.data, word.size),
            0 < size <= word.size and memcmp(word.data, self.unfinished.data(), size) == 0,
        )

    cdef inline int32_t step(self, Word word, int32_t* done) noexcept nogil:
        """Match one word, passing over typed ones, or else let it replace one; return the edits."""
        cdef int32_t size = self.typed.size(), first = done[0], place
        for place in range(first, min(size, first + LOOK_AHEAD + 1)):
            if word.hash == self.typed[place] or (place == size - 1 and word.completes):
                done[0] = place + 1
                return place - first
        done[0] += 1
        return 1

    cdef int prepare(self, Draft* drafts, Py_ssize_t count, Input* sentence) except -1 nogil:
        cdef const Pair* pair
        cdef Word* words
        cdef Py_ssize_t draft, index
        for draft in range(count):
            words = <Word*>(<char*>drafts[draft].option + self.option_offset)
            pair = &drafts[draft].option.candidate.pair
            for index in range(min(pair.target_length, <int32_t>MAX_PHRASE_LENGTH)):
                words[index] = self.describe(
                    built_spelling(&sentence.vocabulary, pair.target[index])
                )
        return 0

    cdef int start(self, char* state, Input* sentence) except -1 nogil:
        (<int32_t*>(state + self.state_offset))[0] = 0
        return 0

    cdef inline int32_t count_edits(self, Extension* extension, bint last) noexcept nogil:
        cdef const Word* words = <const Word*>(<const char*>extension.option + self.option_offset)
        cdef int32_t length = extension.option.candidate.pair.target_length
        cdef int32_t done = (<const int32_t*>(extension.before + self.state_offset))[0]
        cdef int32_t size = self.typed.size(), edits = 0, index
        for index in range(min(length, <int32_t>MAX_PHRASE_LENGTH)):
            if done < size:
                edits += self.step(words[index], &done)
        (<int32_t*>(extension.after + self.state_offset))[0] = done
        extension.signature = extend_hash(extension.signature, done)
        return edits + (size - done if last else 0)

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Py_ssize_t index
        for index in range(count):
            extensions[index].score -= self.weight * self.count_edits(&extensions[index], last)

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        values[self.column] -= self.count_edits(extension, last)
