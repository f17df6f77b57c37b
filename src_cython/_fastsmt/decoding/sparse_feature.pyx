"""Sparse features: counts of named events in a phrase pair, each with a weight of its own."""

from cpython.ref cimport PyObject
from libc.stdint cimport int32_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport UNKNOWN_WORD, Candidate, Input, Scoring, SparseFeature
from _fastsmt.phrases.table cimport Pair, is_linked
from _fastsmt.support.numbers cimport append_integer
from _fastsmt.text.escaping cimport append_escaped
from _fastsmt.text.lines cimport Text, next_token
from _fastsmt.text.vocabulary cimport Vocabulary, built_spelling, find_word

TEMPLATES = ("word-pairs", "inserted-words", "dropped-words", "phrase-lengths")


cdef inline int add_name(string* names, const char* prefix, Text word) except -1 nogil:
    names.append(prefix)
    return append_escaped(names, word)


cdef inline bint has_link(
    const Pair* pair, int32_t source, int32_t source_end, int32_t target, int32_t target_end
) noexcept nogil:
    cdef int32_t row, column
    for row in range(source, source_end):
        for column in range(target, target_end):
            if is_linked(pair, row, column):
                return True
    return False


cdef class PairEvents(SparseFeature):
    """The events of the chosen templates. Those that `weights` does not name count for nothing."""

    cdef bint word_pairs, inserted_words, dropped_words, phrase_lengths
    cdef Vocabulary names
    cdef vector[float] weights

    def __init__(self, templates, weights):
        self.size = 0
        self.word_pairs, self.inserted_words, self.dropped_words, self.phrase_lengths = [
            template in templates for template in TEMPLATES
        ]
        self.names = Vocabulary.from_words(weights)
        for weight in weights.values():
            self.weights.push_back(weight)

    cdef int join(self, Scoring* scoring) except -1:
        scoring.sparse = <PyObject*>self
        return 0

    cdef int name_events(self, const Candidate* candidate, Input* sentence) except -1 nogil:
        cdef const Pair* pair = &candidate.pair
        cdef string* names = &sentence.events
        cdef int32_t source, target
        cdef Text word
        names.clear()
        if candidate.origin == UNKNOWN_WORD:
            return 0
        for target in range(pair.target_length):
            word = built_spelling(&sentence.vocabulary, pair.target[target])
            for source in range(candidate.source_length if self.word_pairs else 0):
                if is_linked(pair, source, target):
                    add_name(names, b" pair_", sentence.phrase[source])
                    add_name(names, b"~", word)
            if self.inserted_words:
                if not has_link(pair, 0, candidate.source_length, target, target + 1):
                    add_name(names, b" inserted_", word)
        for source in range(candidate.source_length if self.dropped_words else 0):
            if not has_link(pair, source, source + 1, 0, pair.target_length):
                add_name(names, b" dropped_", sentence.phrase[source])
        if self.phrase_lengths:
            names.append(<const char*>b" lengths_")
            append_integer(names, candidate.source_length)
            names.push_back(c"~")
            append_integer(names, pair.target_length)
        return 0

    cdef float weigh_events(self, Input* sentence) noexcept nogil:
        cdef Text rest = Text(sentence.events.data(), sentence.events.size()), name
        cdef float score = 0
        cdef int32_t event
        while next_token(&rest, &name):
            event = find_word(&self.names.view, name)
            score += self.weights[event] if event >= 0 else 0
        return score
