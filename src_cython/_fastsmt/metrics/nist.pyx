"""NIST (Doddington 2002): n-gram matches, each weighted by how much its last word tells."""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.metrics.ngrams cimport (
    ROOT, Ngram, NgramTree, add_matches, add_reference, child_key, reset_ngrams
)
from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at

import numpy as np

from _fastsmt.support.threads import run_chunks

cdef enum:
    # The columns of a row of counts.
    LENGTH = 0
    REFERENCE_LENGTH = 1   # the mean over the references
    BITS = 2               # matched information for each n-gram length; the totals follow

    CHUNK_SIZE = 4096      # sentences


@cython.final
cdef class NistFormula(Formula):
    """The mean bits of an n-gram, summed over the lengths that there are, less if too short."""

    cdef int order

    def __cinit__(self, int order):
        self.order = order
        self.width = BITS + 2 * order
        self.direction = 1

    def __reduce__(self):
        return NistFormula, (self.order,)

    cdef double score(self, const double* counts) noexcept nogil:
        cdef const double* totals = counts + BITS + self.order
        cdef double bits = 0
        cdef int shorter
        for shorter in range(self.order):
            if totals[shorter] > 0:
                bits += counts[BITS + shorter] / totals[shorter]
        return bits * length_penalty(counts[LENGTH], counts[REFERENCE_LENGTH])


cdef inline double length_penalty(double length, double reference_length) noexcept nogil:
    """It is one half for a translation of two thirds the length."""
    if length >= reference_length:
        return 1
    if length <= 0:
        return 0
    cdef double shortfall = log(length / reference_length) / log(1.5)
    return exp(log(0.5) * shortfall * shortfall)


@cython.final
cdef class NistReferences:
    """All the references of a test set, with the frequency of each of their n-grams."""

    cdef Corpus corpus
    cdef int order
    cdef HashTable children            # (an n-gram, the next word) to the longer n-gram
    cdef vector[int64_t] frequencies   # by n-gram; that of ROOT is the number of words

    def __cinit__(self, Corpus corpus not None, int order):
        if order < 1:
            raise ValueError("the order must be at least 1")
        self.corpus = corpus
        self.order = order
        reset_table(&self.children, len(corpus.words))
        refill(self.frequencies, 1, len(corpus.words))
        run_chunks(self._add_sentences, len(corpus), CHUNK_SIZE, 1)

    def __reduce__(self):
        return NistReferences, (self.corpus, self.order)

    def _add_sentences(self, Py_ssize_t start, Py_ssize_t stop):
        cdef Py_ssize_t index
        with nogil:
            for index in range(start, stop):
                self.add_ngrams(sentence_at(&self.corpus.view, index))

    cdef int add_ngrams(self, Sentence sentence) except -1 nogil:
        cdef Py_ssize_t start, position
        cdef int64_t node, unused
        for start in range(sentence.length):
            node = ROOT
            for position in range(start, min(start + self.order, sentence.length)):
                unused = self.frequencies.size()
                node = find_or_add(
                    &self.children, child_key(node, sentence.words[position]), unused
                )
                if node == unused:
                    check_count(unused + 1, b"different n-grams in the references")
                    self.frequencies.push_back(0)
                self.frequencies[node] += 1
        return 0

    cdef double load(
        self, NgramTree* tree, const int64_t* chosen, Py_ssize_t count
    ) except -1 nogil:
        """Put the chosen references in the tree, and return their mean length."""
        cdef Py_ssize_t index
        cdef int64_t words = 0
        cdef Sentence reference
        cdef vector[Sentence] references
        for index in range(count):
            if chosen[index] == ABSENT:
                continue
            if not 0 <= chosen[index] < self.corpus.view.count:
                raise IndexError("no such sentence")
            references.push_back(sentence_at(&self.corpus.view, chosen[index]))
            words += references.back().length
        reset_ngrams(tree, self.order, words)
        for reference in references:
            add_reference(tree, reference.words, reference.length)
        return <double>words / references.size() if words else 0

    cdef void add_bits(self, NgramTree* tree, Sentence hypothesis, double* bits) noexcept nogil:
        """Weigh the counts that `add_matches` has left in the tree, and clear them.

        An n-gram is weighed once, where it first stands. NLTK sums in that order, and the last
        digit of the sum can decide which reference it prefers.
        """
        cdef Py_ssize_t start, position
        cdef int64_t local, node, prefix
        cdef double surprise
        cdef Ngram* ngram
        for start in range(hypothesis.length):
            local = node = ROOT
            for position in range(start, min(start + self.order, hypothesis.length)):
                local = find_value(&tree.children, child_key(local, hypothesis.words[position]))
                if local == ABSENT:
                    break
                prefix = node
                node = find_value(&self.children, child_key(prefix, hypothesis.words[position]))
                surprise = log(<double>self.frequencies[prefix] / self.frequencies[node]) / log(2)
                ngram = &tree.nodes[local]
                bits[position - start] += surprise * min(ngram.count, ngram.limit)
                ngram.count = 0

    def count(self, Corpus hypotheses not None, const int64_t[:, ::1] chosen not None):
        """A row of counts for each hypothesis, against the references in its row of `chosen`.

        -1 pads a row. The hypotheses must share the references' word ids. Several threads may
        count at once.
        """
        if chosen.shape[0] != len(hypotheses) or not chosen.shape[1]:
            raise IndexError("expected some references for each hypothesis")
        counts = np.zeros((len(hypotheses), BITS + 2 * self.order))
        cdef double[:, ::1] rows = counts
        cdef vector[double] matches = vector[double](self.order)
        cdef Py_ssize_t index, shorter, row_bytes = chosen.shape[1] * sizeof(int64_t)
        cdef double reference_length = 0
        cdef Sentence hypothesis
        cdef NgramTree tree
        with nogil:
            for index in range(chosen.shape[0]):
                if index == 0 or memcmp(&chosen[index, 0], &chosen[index - 1, 0], row_bytes):
                    reference_length = self.load(&tree, &chosen[index, 0], chosen.shape[1])
                hypothesis = sentence_at(&hypotheses.view, index)
                rows[index, LENGTH] = hypothesis.length
                rows[index, REFERENCE_LENGTH] = reference_length
                add_matches(&tree, hypothesis.words, hypothesis.length, matches.data())
                self.add_bits(&tree, hypothesis, &rows[index, BITS])
                for shorter in range(self.order):
                    rows[index, BITS + self.order + shorter] = max(hypothesis.length - shorter, 0)
        return counts
