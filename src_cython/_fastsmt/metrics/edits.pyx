"""Error rates: the edits to the nearest reference, over the references' mean length."""

cimport cython
from libc.stdint cimport INT64_MAX, int8_t, int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.metrics.references cimport reference_views
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport reset_table
from _fastsmt.text.corpus cimport Sentence
from _fastsmt.text.lines cimport Lines, LinesView, Text, line_at
from _fastsmt.text.vocabulary cimport VocabularyBuilder, add_word, built_size, start_vocabulary

from functools import partial

import numpy as np

cdef enum:
    # The columns of a row of counts.
    EDITS = 0
    REFERENCE_LENGTH = 1
    WIDTH = 2
    # The rows of the Levenshtein table that one machine word holds.
    STRIPE = 64


@cython.final
cdef class ErrorRateFormula(Formula):
    """Edits for every 100 reference words.

    If the references have no words, each edit costs 100, or with `capped` all of them together do.
    """

    cdef bint capped

    def __cinit__(self, *, bint capped=False):
        self.width = WIDTH
        self.direction = -1
        self.capped = capped

    def __reduce__(self):
        return partial(ErrorRateFormula, capped=self.capped), ()

    cdef double score(self, const double* counts) noexcept nogil:
        if counts[REFERENCE_LENGTH] > 0:
            return 100 * (counts[EDITS] / counts[REFERENCE_LENGTH])
        return 100 * (min(counts[EDITS], 1.0) if self.capped else counts[EDITS])


cdef class EditDistance:
    """A way to count edits. It keeps working memory, so each thread needs its own."""

    cdef int64_t measure(
        self, Sentence hypothesis, Sentence reference, int32_t vocabulary_size
    ) except -1 nogil:
        raise NotImplementedError


@cython.final
cdef class BagDistance(EditDistance):
    """Insertions, deletions and substitutions when order is free (Tillmann et al. 1997)."""

    cdef vector[int32_t] unmatched     # for each word, its occurrences in the reference

    cdef int64_t measure(
        self, Sentence hypothesis, Sentence reference, int32_t vocabulary_size
    ) except -1 nogil:
        cdef int32_t position, matches = 0
        refill(self.unmatched, vocabulary_size, 0)
        for position in range(reference.length):
            self.unmatched[reference.words[position]] += 1
        for position in range(hypothesis.length):
            matches += self.unmatched[hypothesis.words[position]] > 0
            self.unmatched[hypothesis.words[position]] -= 1
        return max(hypothesis.length, reference.length) - matches


@cython.final
cdef class LevenshteinDistance(EditDistance):
    """The bit-parallel algorithm of Myers (1999), one stripe of reference words at a time."""

    cdef vector[uint64_t] positions    # for each word, where it stands in the stripe
    cdef vector[int8_t] steps          # from each cell to the next along the last stripe's edge

    cdef int64_t measure(
        self, Sentence hypothesis, Sentence reference, int32_t vocabulary_size
    ) except -1 nogil:
        cdef int64_t distance = reference.length
        cdef int32_t position
        cdef Sentence stripe
        refill(self.positions, vocabulary_size, 0)
        refill(self.steps, hypothesis.length, 1)
        while reference.length:
            stripe = Sentence(reference.words, min(reference.length, <int32_t>STRIPE))
            for position in range(stripe.length):
                self.positions[stripe.words[position]] |= (<uint64_t>1) << position
            cross_stripe(hypothesis, self.positions.data(), stripe.length, self.steps.data())
            for position in range(stripe.length):
                self.positions[stripe.words[position]] = 0
            reference = Sentence(reference.words + stripe.length, reference.length - stripe.length)
            notice_interrupt(hypothesis.length)
        for position in range(hypothesis.length):
            distance += self.steps[position]
        return distance


cdef void cross_stripe(
    Sentence hypothesis, const uint64_t* positions, int height, int8_t* steps
) noexcept nogil:
    """Turn the steps along a stripe's upper edge into those along its lower edge.

    Each bit says of one cell that it is one more, or one less, than the cell above or to its left.
    """
    cdef uint64_t over_above = ~(<uint64_t>0), under_above = 0, over_left, under_left
    cdef uint64_t matches, as_diagonal, rises, falls
    cdef int32_t column
    for column in range(hypothesis.length):
        rises, falls = steps[column] > 0, steps[column] < 0
        matches = positions[hypothesis.words[column]] | falls
        as_diagonal = (((matches & over_above) + over_above) ^ over_above) | matches | under_above
        over_left = under_above | ~(as_diagonal | over_above)
        under_left = over_above & as_diagonal
        steps[column] = (over_left >> (height - 1) & 1) - (under_left >> (height - 1) & 1)
        over_left = over_left << 1 | rises
        under_left = under_left << 1 | falls
        over_above = under_left | ~(as_diagonal | over_left)
        under_above = over_left & as_diagonal


cdef struct Segment:                   # one sentence's references, and a hypothesis, as ids
    VocabularyBuilder vocabulary       # ids are the sentence's own, which keeps tables small
    vector[int32_t] references         # one after another
    vector[int32_t] reference_lengths
    vector[int32_t] hypothesis


cdef int32_t append_words(Segment* segment, Text line, vector[int32_t]* words) except -1 nogil:
    """Return the number of words. Only a space ends one: to jiwer, a lone tab is a letter."""
    cdef Py_ssize_t start = 0, at, before = words.size()
    for at in range(line.size + 1):
        if at == line.size or line.data[at] == c" ":
            if at > start:
                words.push_back(add_word(&segment.vocabulary, Text(line.data + start, at - start)))
            start = at + 1
    return <int32_t>(words.size() - before)


cdef int load_references(
    Segment* segment, const vector[LinesView]& references, const uint8_t* present, int64_t sentence
) except -1 nogil:
    cdef size_t index
    cdef Text line
    start_vocabulary(&segment.vocabulary, NULL)
    reset_table(&segment.vocabulary.ids, line_at(&references[0], sentence).size // 2)
    segment.references.clear()
    segment.reference_lengths.clear()
    for index in range(references.size()):
        if present[index]:
            line = line_at(&references[index], sentence)
            segment.reference_lengths.push_back(append_words(segment, line, &segment.references))
    return 0


cdef int count_hypothesis(
    EditDistance distance, Segment* segment, Text line, double* counts
) except -1 nogil:
    segment.hypothesis.clear()
    cdef int32_t length = append_words(segment, line, &segment.hypothesis)
    cdef Sentence hypothesis = Sentence(segment.hypothesis.data(), length)
    cdef Sentence reference = Sentence(segment.references.data(), 0)
    cdef int64_t edits, fewest = INT64_MAX
    for length in segment.reference_lengths:
        reference = Sentence(reference.words + reference.length, length)
        if hypothesis.length and reference.length:
            edits = distance.measure(hypothesis, reference, built_size(&segment.vocabulary))
        else:
            edits = hypothesis.length + reference.length
        fewest = min(fewest, edits)
    counts[EDITS] = fewest
    counts[REFERENCE_LENGTH] = <double>segment.references.size() / segment.reference_lengths.size()
    return 0


def count_edits(
    EditDistance distance not None,
    Lines hypotheses not None,
    const int64_t[::1] sentences not None,
    list references not None,
    const uint8_t[:, ::1] present not None,
):
    """A row of counts for each hypothesis, against the references of its sentence.

    All text is tokenised. `present[sentence, reference]` is 0 where a reference is missing;
    each sentence has at least one.
    """
    cdef vector[LinesView] views = reference_views(hypotheses, sentences, references)
    if present.shape[0] != len(references[0]) or present.shape[1] != len(references):
        raise IndexError("expected a flag for each reference of each sentence")
    cdef Py_ssize_t index
    counts = np.zeros((len(hypotheses), WIDTH))
    cdef double[:, ::1] rows = counts
    cdef Segment segment
    with nogil:
        for index in range(sentences.shape[0]):
            if index == 0 or sentences[index] != sentences[index - 1]:
                load_references(&segment, views, &present[sentences[index], 0], sentences[index])
            count_hypothesis(distance, &segment, line_at(&hypotheses.view, index), &rows[index, 0])
    return counts
