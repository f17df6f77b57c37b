"""BLEU (Papineni et al. 2002), with the counts and the conventions of sacrebleu 2."""

cimport cython
from libc.math cimport exp, pow, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport llabs
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.metrics.ngrams cimport NgramTree, add_matches, add_reference, reset_ngrams
from _fastsmt.metrics.references cimport reference_views
from _fastsmt.support.hash_table cimport reset_table
from _fastsmt.text.lines cimport Lines, LinesView, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport VocabularyBuilder, add_word, start_vocabulary

from functools import partial

import numpy as np

cdef enum:
    # The columns of a row of counts.
    LENGTH = 0
    REFERENCE_LENGTH = 1
    MATCHES = 2            # one for each n-gram length, and then the totals likewise
    # Only a guess at the size of the hash tables, which grow if need be.
    BYTES_A_WORD = 4


cdef struct Precision:
    double matches
    double total


@cython.final
cdef class BleuFormula(Formula):
    """BLEU, smoothed by method 1 (`floor`), 2 (`add-k`) or 3 (`exp`) of Chen and Cherry 2014.

    With `effective_order`, n-gram lengths that the hypothesis is too short to have are left out.
    """

    cdef int order
    cdef bint effective_order
    cdef double added          # to the matches and the total of each length above 1
    cdef double floor          # stands in for 0 matches...
    cdef double decay          # ...and is multiplied by this each time that it has
    cdef tuple smoothing       # the method and its value, as they were given

    def __cinit__(
        self,
        *,
        int order=4,
        str smooth_method="exp",
        double smooth_value=0,
        bint effective_order=False,
    ):
        self.width = MATCHES + 2 * order
        self.direction = 1
        self.order = order
        self.effective_order = effective_order
        self.added, self.floor, self.decay = {
            "none": (0, 0, 1),
            "floor": (0, smooth_value, 1),
            "add-k": (smooth_value, 0, 1),
            "exp": (0, 0.5, 0.5),
        }[smooth_method]
        self.smoothing = smooth_method, smooth_value

    def __reduce__(self):
        return partial(
            BleuFormula,
            order=self.order,
            smooth_method=self.smoothing[0],
            smooth_value=self.smoothing[1],
            effective_order=self.effective_order,
        ), ()

    cdef inline Precision precision(
        self, const double* counts, int shorter, double* floor
    ) noexcept nogil:
        """The smoothed precision of n-grams of length `shorter` + 1. It updates `floor`."""
        cdef double added = self.added if shorter else 0
        cdef Precision precision = Precision(
            counts[MATCHES + shorter] + added, counts[MATCHES + self.order + shorter] + added
        )
        if precision.matches <= 0:
            precision.matches = floor[0]
            floor[0] *= self.decay
        return precision

    cdef double score(self, const double* counts) noexcept nogil:
        cdef double product = 1, floor = self.floor
        cdef Precision precision
        cdef int order = 0
        while order < self.order:
            precision = self.precision(counts, order, &floor)
            if precision.total <= 0:
                break
            product *= precision.matches / precision.total
            order += 1
        if counts[MATCHES] <= 0 or order < (1 if self.effective_order else self.order):
            return 0
        return 100 * brevity_penalty(counts) * root(product, order)

    def precisions(self, vector[double] counts):
        """The smoothed precision of each n-gram length, as a percentage."""
        if <Py_ssize_t>counts.size() != self.width:
            raise IndexError(f"expected {self.width} counts")
        cdef double floor = self.floor
        cdef Precision precision
        percentages = [0.0] * self.order
        for shorter in range(self.order):
            precision = self.precision(counts.data(), shorter, &floor)
            if precision.total > 0 and counts[MATCHES] > 0:
                percentages[shorter] = 100 * precision.matches / precision.total
        return percentages


cdef inline double root(double value, int degree) noexcept nogil:
    # A line search scores thousands of intervals, and square roots are far cheaper than `pow`.
    return sqrt(sqrt(value)) if degree == 4 else pow(value, 1.0 / degree)


cdef inline double brevity_penalty(const double* counts) noexcept nogil:
    if counts[LENGTH] >= counts[REFERENCE_LENGTH]:
        return 1
    return exp(1 - counts[REFERENCE_LENGTH] / counts[LENGTH])


cdef struct Matcher:                   # one sentence's references, ready to count against
    VocabularyBuilder vocabulary       # ids are the sentence's own, which keeps the table small
    int order
    NgramTree ngrams
    vector[int64_t] reference_lengths
    vector[int32_t] words              # the line at hand


cdef int read_words(Matcher* matcher, Text line) except -1 nogil:
    cdef Text token
    matcher.words.clear()
    while next_token(&line, &token):
        matcher.words.push_back(add_word(&matcher.vocabulary, token))
    return 0


cdef int load_references(
    Matcher* matcher, const vector[LinesView]& references, int64_t sentence
) except -1 nogil:
    cdef int64_t expected_words = 0
    cdef size_t index
    for index in range(references.size()):
        expected_words += line_at(&references[index], sentence).size // BYTES_A_WORD
    start_vocabulary(&matcher.vocabulary, NULL)
    reset_table(&matcher.vocabulary.ids, 2 * expected_words)
    reset_ngrams(&matcher.ngrams, matcher.order, expected_words)
    matcher.reference_lengths.clear()
    for index in range(references.size()):
        read_words(matcher, line_at(&references[index], sentence))
        add_reference(&matcher.ngrams, matcher.words.data(), matcher.words.size())
        matcher.reference_lengths.push_back(matcher.words.size())
    return 0


cdef int64_t closest_length(const vector[int64_t]& lengths, int64_t wanted) noexcept nogil:
    """Of two that are equally close, the shorter."""
    cdef int64_t closest = lengths[0], farther
    cdef size_t index
    for index in range(1, lengths.size()):
        farther = llabs(lengths[index] - wanted) - llabs(closest - wanted)
        if farther < 0 or (farther == 0 and lengths[index] < closest):
            closest = lengths[index]
    return closest


cdef int count_hypothesis(Matcher* matcher, Text hypothesis, double* counts) except -1 nogil:
    read_words(matcher, hypothesis)
    cdef int64_t length = matcher.words.size(), shorter
    counts[LENGTH] = length
    counts[REFERENCE_LENGTH] = closest_length(matcher.reference_lengths, length)
    add_matches(&matcher.ngrams, matcher.words.data(), length, counts + MATCHES)
    for shorter in range(matcher.order):
        counts[MATCHES + matcher.order + shorter] = max(length - shorter, 0)
    return 0


def count_bleu(
    Lines hypotheses not None,
    const int64_t[::1] sentences not None,
    list references not None,
    int order=4,
):
    """A row of counts for each hypothesis, against the references of its sentence.

    All text is tokenised. It is fastest when the hypotheses of a sentence stand together.
    """
    cdef vector[LinesView] views = reference_views(hypotheses, sentences, references)
    counts = np.zeros((len(hypotheses), MATCHES + 2 * order))
    cdef double[:, ::1] rows = counts
    cdef Py_ssize_t index
    cdef Matcher matcher
    matcher.order = order
    with nogil:
        for index in range(sentences.shape[0]):
            if index == 0 or sentences[index] != sentences[index - 1]:
                load_references(&matcher, views, sentences[index])
            count_hypothesis(&matcher, line_at(&hypotheses.view, index), &rows[index, 0])
    return counts
