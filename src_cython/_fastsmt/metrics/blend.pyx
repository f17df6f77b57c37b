"""BLEU and chrF together, with no reward for output that is too long."""

from _fastsmt.metrics.formula cimport Formula


cdef enum:                         # the first columns of each metric's counts
    HYPOTHESIS_LENGTH
    REFERENCE_LENGTH


# Longer output raises chrF by about 12 points for each unit of the length ratio.
cdef double COST_OF_EXCESS = 40
cdef double MOST_TOKENS = 1.07, MOST_CHARACTERS = 1.1
cdef double BLEU_WEIGHT = 3        # where BLEU is low, it also moves less than chrF


cdef inline double excess(const double* counts, double most) noexcept nogil:
    return max(counts[HYPOTHESIS_LENGTH] / max(counts[REFERENCE_LENGTH], 1e-9) - most, 0)


cdef class BlendFormula(Formula):
    """A row has BLEU's counts, and then chrF's."""

    cdef Formula bleu, chrf

    def __cinit__(self, Formula bleu not None, Formula chrf not None):
        self.bleu, self.chrf = bleu, chrf
        self.width, self.direction = bleu.width + chrf.width, 1

    def __reduce__(self):
        return BlendFormula, (self.bleu, self.chrf)

    cdef double score(self, const double* counts) noexcept nogil:
        cdef const double* characters = counts + self.bleu.width
        cdef double too_long = max(excess(counts, MOST_TOKENS), excess(characters, MOST_CHARACTERS))
        cdef double both = BLEU_WEIGHT * self.bleu.score(counts) + self.chrf.score(characters)
        return (both - COST_OF_EXCESS * too_long) / (BLEU_WEIGHT + 1)
