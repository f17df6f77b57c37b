"""Features of a phrase pair's counts and lengths. A pair with no counts gets 0 for the former."""

from libc.math cimport fabs, log, log1p

from _fastsmt.decoding.scoring cimport Candidate, Feature
from _fastsmt.phrases.significance cimport significance
from _fastsmt.phrases.table cimport Pair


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
