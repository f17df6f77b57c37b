"""chrF (Popović 2015) and chrF++ (2017), with the counts and the conventions of sacrebleu 2."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.metrics.ngrams cimport NgramTree, add_matches, add_reference, reset_ngrams
from _fastsmt.metrics.references cimport reference_views
from _fastsmt.metrics.tokenizers cimport is_space, split_at_spaces
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.characters cimport Character, character_at
from _fastsmt.text.lines cimport Lines, LinesView, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport VocabularyBuilder, add_word, start_vocabulary

from functools import partial

import numpy as np

cdef enum:                 # the columns that a row has for each n-gram length
    IN_HYPOTHESIS = 0
    IN_REFERENCE = 1
    MATCHES = 2
    COLUMNS = 3

cdef double EPSILON = 1e-16


@cython.final
cdef class ChrfFormula(Formula):
    """The F-score of the mean precision and recall over the n-gram lengths that both sides have.

    With `eps_smoothing`, the mean F-score over all lengths. The arithmetic is in sacrebleu's
    order, since the last bit can decide which of two references is the best.
    """

    cdef int char_order, word_order
    cdef double beta, recall_weight
    cdef bint eps_smoothing

    def __cinit__(self, *, int char_order, int word_order, double beta, bint eps_smoothing):
        self.width = COLUMNS * (char_order + word_order)
        self.direction = 1
        self.char_order = char_order
        self.word_order = word_order
        self.beta = beta
        self.recall_weight = beta * beta
        self.eps_smoothing = eps_smoothing

    def __reduce__(self):
        return partial(
            ChrfFormula,
            char_order=self.char_order,
            word_order=self.word_order,
            beta=self.beta,
            eps_smoothing=self.eps_smoothing,
        ), ()

    cdef double score(self, const double* counts) noexcept nogil:
        if self.eps_smoothing:
            return mean_of_scores(counts, self.char_order + self.word_order, self.recall_weight)
        return score_of_means(counts, self.char_order + self.word_order, self.recall_weight)


cdef inline double f_score(
    double precision, double recall, double recall_weight, double if_undefined
) noexcept nogil:
    cdef double divisor = recall_weight * precision + recall
    return (1 + recall_weight) * precision * recall / divisor if divisor > 0 else if_undefined


cdef double score_of_means(const double* counts, int orders, double recall_weight) noexcept nogil:
    cdef double precision = 0, recall = 0
    cdef int used = 0, _
    for _ in range(orders):
        if counts[IN_HYPOTHESIS] > 0 and counts[IN_REFERENCE] > 0:
            precision += counts[MATCHES] / counts[IN_HYPOTHESIS]
            recall += counts[MATCHES] / counts[IN_REFERENCE]
            used += 1
        counts += COLUMNS
    return 100 * f_score(precision / used, recall / used, recall_weight, 0) if used else 0


cdef double mean_of_scores(const double* counts, int orders, double recall_weight) noexcept nogil:
    cdef double precision, recall, total = 0
    cdef int _
    for _ in range(orders):
        precision = counts[MATCHES] / counts[IN_HYPOTHESIS] if counts[IN_HYPOTHESIS] else EPSILON
        recall = counts[MATCHES] / counts[IN_REFERENCE] if counts[IN_REFERENCE] else EPSILON
        total += f_score(precision, recall, recall_weight, EPSILON)
        counts += COLUMNS
    return 100 * total / orders


cdef struct Sequence:              # a reference's characters, or its words
    NgramTree ngrams
    int64_t length


cdef struct Reference:
    Sequence characters
    Sequence words


cdef struct Matcher:               # one sentence's references, ready to count against
    int char_order
    int word_order
    bint whitespace                # whether white space counts as characters
    vector[Reference] references
    VocabularyBuilder vocabulary   # ids are the sentence's own
    vector[int32_t] characters     # the line at hand
    vector[int32_t] words
    string spaced                  # the same with plain spaces
    vector[double] matches         # for each n-gram length
    vector[double] row             # the counts against the reference at hand


cdef int read_characters(Matcher* matcher, Text line) except -1 nogil:
    cdef const char* at = line.data
    cdef const char* end = at + line.size
    cdef Character character
    cdef Py_ssize_t count = 0
    matcher.characters.resize(line.size)
    while at < end:
        character = character_at(at, end)
        matcher.characters[count] = character.code
        count += matcher.whitespace or not is_space(character.code)
        at += character.size
    matcher.characters.resize(count)
    return 0


cdef inline bint is_ascii_punctuation(uint8_t byte) noexcept nogil:
    return c"!" <= byte <= c"~" and not (c"0" <= byte <= c"9" or c"a" <= byte | 0x20 <= c"z")


cdef int read_words(Matcher* matcher, Text line) except -1 nogil:
    """One punctuation mark is split off each word: from its end, or else from its start."""
    cdef Text word
    cdef Py_ssize_t cut
    matcher.words.clear()
    matcher.spaced.clear()
    split_at_spaces(line, &matcher.spaced)
    line = Text(matcher.spaced.data(), matcher.spaced.size())
    while next_token(&line, &word):
        if is_ascii_punctuation(word.data[word.size - 1]):
            cut = word.size - 1
        else:
            cut = is_ascii_punctuation(word.data[0])
        if cut:
            matcher.words.push_back(add_word(&matcher.vocabulary, Text(word.data, cut)))
            word = Text(word.data + cut, word.size - cut)
        matcher.words.push_back(add_word(&matcher.vocabulary, word))
    return 0


cdef int read_line(Matcher* matcher, Text line) except -1 nogil:
    read_characters(matcher, line)
    return read_words(matcher, line) if matcher.word_order else 0


cdef int load_sequence(Sequence* sequence, const vector[int32_t]& ids, int order) except -1 nogil:
    sequence.length = ids.size()
    reset_ngrams(&sequence.ngrams, order, ids.size())
    return add_reference(&sequence.ngrams, ids.data(), ids.size())


cdef int load_references(
    Matcher* matcher, const vector[LinesView]& references, int64_t sentence
) except -1 nogil:
    cdef size_t index
    start_vocabulary(&matcher.vocabulary, NULL)
    for index in range(references.size()):
        read_line(matcher, line_at(&references[index], sentence))
        load_sequence(&matcher.references[index].characters, matcher.characters, matcher.char_order)
        load_sequence(&matcher.references[index].words, matcher.words, matcher.word_order)
    return 0


cdef int count_sequence(
    Matcher* matcher, Sequence* reference, const vector[int32_t]& ids, double* counts
) except -1 nogil:
    cdef int64_t length = ids.size(), shorter
    refill(matcher.matches, reference.ngrams.order, 0)
    add_matches(&reference.ngrams, ids.data(), length, matcher.matches.data())
    for shorter in range(reference.ngrams.order):
        counts[IN_REFERENCE] = max(reference.length - shorter, 0)
        counts[IN_HYPOTHESIS] = max(length - shorter, 0) if counts[IN_REFERENCE] else 0
        counts[MATCHES] = matcher.matches[shorter]
        counts += COLUMNS
    return 0


cdef int count_hypothesis(
    Matcher* matcher, ChrfFormula formula, Text hypothesis, double* counts
) except -1 nogil:
    """The counts against the first of the references that score best."""
    cdef double* row = matcher.row.data()
    cdef double score, best = -1
    cdef Reference* reference
    cdef size_t index
    read_line(matcher, hypothesis)
    for index in range(matcher.references.size()):
        reference = &matcher.references[index]
        count_sequence(matcher, &reference.characters, matcher.characters, row)
        count_sequence(matcher, &reference.words, matcher.words, row + COLUMNS * matcher.char_order)
        score = formula.score(row)
        if score > best:
            best = score
            memcpy(counts, row, formula.width * sizeof(double))
    return 0


def count_chrf(
    Lines hypotheses not None,
    const int64_t[::1] sentences not None,
    list references not None,
    ChrfFormula formula not None,
    bint whitespace,
):
    """A row of counts for each hypothesis, against the best reference of its sentence.

    No text is tokenised. It is fastest when the hypotheses of a sentence stand together.
    """
    cdef vector[LinesView] views = reference_views(hypotheses, sentences, references)
    counts = np.zeros((len(hypotheses), formula.width))
    cdef double[:, ::1] rows = counts
    cdef Py_ssize_t index
    cdef Matcher matcher
    matcher.char_order = formula.char_order
    matcher.word_order = formula.word_order
    matcher.whitespace = whitespace
    matcher.references.resize(views.size())
    matcher.row.resize(formula.width)
    with nogil:
        for index in range(sentences.shape[0]):
            if index == 0 or sentences[index] != sentences[index - 1]:
                load_references(&matcher, views, sentences[index])
            count_hypothesis(&matcher, formula, line_at(&hypotheses.view, index), &rows[index, 0])
    return counts
