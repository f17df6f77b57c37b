"""BLEU and chrF together, with no reward for output that is too long."""

from _fastsmt.metrics.formula cimport Formula


cdef enum:                         # the first columns of each metric's counts
    HYPOTHESIS_LENGTH
    REFERENCE_LENGTH


# Longer output raises chrF by about 12 points for each unit of the length ratio.
cdef double COST_OF_EXCESS = 40


cdef inline double excess(const double* counts, double most) noexcept nogil:
    return max(counts[HYPOTHESIS_LENGTH] / max(counts[REFERENCE_LENGTH], 1e-9) - most, 0)


cdef class BlendFormula(Formula):
    """A row has BLEU's counts, and then chrF's. The weight of chrF is 1."""

    cdef Formula bleu, chrf
    cdef double weight, most_tokens, most_characters

    def __cinit__(
        self, Formula bleu not None, Formula chrf not None, double bleu_weight, double most_tokens,
        double most_characters,
    ):
        self.bleu, self.chrf, self.weight = bleu, chrf, bleu_weight
        self.most_tokens, self.most_characters = most_tokens, most_characters
        self.width, self.direction = bleu.width + chrf.width, 1

    def __reduce__(self):
        settings = self.weight, self.most_tokens, self.most_characters
        return BlendFormula, (self.bleu, self.chrf, *settings)

    cdef double score(self, const double* counts) noexcept nogil:
        cdef const double* characters = counts + self.bleu.width
        cdef double too_long = max(
            excess(counts, self.most_tokens), excess(characters, self.most_characters)
        )
        cdef double both = self.weight * self.bleu.score(counts) + self.chrf.score(characters)
        return (both - COST_OF_EXCESS * too_long) / (self.weight + 1)
