"""Features of a phrase pair alone. A pair with no counts gets 0 from those that use them."""

from cpython.ref cimport PyObject
from libc.math cimport fabs, log, log1p
from libc.stdint cimport int32_t

from _fastsmt.decoding.scoring cimport UNKNOWN_WORD, Candidate, Feature, OptionSource, Scoring
from _fastsmt.phrases.significance cimport significance
from _fastsmt.phrases.table cimport Pair
from _fastsmt.text.vocabulary cimport Vocabulary, spelling_of


cdef class WordCount(Feature):
    """Minus the number of target words."""

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        values[self.column] -= candidate.pair.target_length


cdef class PhraseCount(Feature):
    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        values[self.column] += 1


cdef class UnknownWords(Feature):
    """-100 for each word that no source translates by itself."""

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        if candidate.origin == UNKNOWN_WORD:
            values[self.column] -= 100


cdef class TableScores(Feature):
    """The scores that one option source gives its own pairs."""

    cdef OptionSource source

    def __init__(self, OptionSource source not None):
        self.source = source
        self.size = source.score_count

    cdef int join(self, Scoring* scoring) except -1:
        self.source.origin = scoring.sources.size()
        scoring.sources.push_back(<PyObject*>self.source)
        return Feature.join(self, scoring)

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        cdef int32_t index
        if candidate.origin == self.source.origin:
            for index in range(self.size):
                values[self.column + index] += candidate.pair.scores[index]


cdef class CountIndicators(Feature):
    """Whether the pair was seen more than 1, 2 and 5 times."""

    def __init__(self):
        self.size = 3

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        values[self.column] += candidate.pair.count > 1
        values[self.column + 1] += candidate.pair.count > 2
        values[self.column + 2] += candidate.pair.count > 5


cdef class LengthRatio(Feature):
    """Minus the size of the log ratio of the two lengths, each with 1 added."""

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        cdef double source = candidate.source_length + 1, target = candidate.pair.target_length + 1
        if source != target:
            values[self.column] -= fabs(log(source / target))


cdef class Significance(Feature):
    """log(1 - log p) by Fisher's exact test, among `total` pair occurrences."""

    cdef double total

    def __init__(self, double total):
        self.total = total

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        cdef const Pair* pair = &candidate.pair
        cdef double sources = pair.source_count, targets = pair.target_count
        if pair.count == 1:        # most pairs, for which chance is near enough this product
            values[self.column] += log1p(max(log(self.total / max(sources * targets, 1)), 0))
        else:
            values[self.column] += log1p(significance(pair.count, sources, targets, self.total))


cdef class LetterCount(Feature):
    """Minus a fifth of the target's bytes. A word that no table has counts for nothing."""

    cdef Vocabulary vocabulary

    def __init__(self, Vocabulary vocabulary not None):
        self.vocabulary = vocabulary

    cdef void add_values(self, const Candidate* candidate, float* values) noexcept nogil:
        cdef int32_t index, word
        for index in range(candidate.pair.target_length):
            word = candidate.pair.target[index]
            if word < self.vocabulary.view.size:
                values[self.column] -= <float>0.2 * spelling_of(&self.vocabulary.view, word).size
