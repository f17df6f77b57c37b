"""Matches hypotheses against their own list's expected n-gram counts (DeNero et al. 2009)."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.metrics.ngrams cimport ROOT, NgramTree, child_key, count_occurrence, reset_ngrams
from _fastsmt.support.hash_table cimport find_or_add
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at

import numpy as np

cdef enum:
    ORDER = 4


cdef struct Consensus:
    NgramTree ngrams
    vector[double] expected        # each n-gram's count, averaged over the hypotheses
    vector[int32_t] occurrences    # the n-grams of every hypothesis, in the order of the walk
    size_t matched                 # how many of those `match` has been through


cdef int expect(Consensus* consensus, Sentence hypothesis, double probability) except -1 nogil:
    cdef NgramTree* tree = &consensus.ngrams
    cdef Py_ssize_t start, position
    cdef int64_t node
    consensus.expected.resize(tree.children.count + 1 + ORDER * hypothesis.length)
    for start in range(hypothesis.length):
        node = ROOT
        for position in range(start, min(start + ORDER, hypothesis.length)):
            node = find_or_add(
                &tree.children, child_key(node, hypothesis.words[position]), tree.children.count + 1
            )
            consensus.expected[node] += probability
            consensus.occurrences.push_back(<int32_t>node)
    return 0


cdef void match(Consensus* consensus, Py_ssize_t length, double* matches) noexcept nogil:
    """Count the next hypothesis, with each n-gram clipped to its expected count."""
    cdef NgramTree* tree = &consensus.ngrams
    cdef Py_ssize_t start, shorter
    cdef int32_t node, earlier
    tree.visit += 1
    for start in range(length):
        for shorter in range(min(<Py_ssize_t>ORDER, length - start)):
            node = consensus.occurrences[consensus.matched]
            consensus.matched += 1
            earlier = count_occurrence(&tree.nodes[node], tree.visit) - 1
            matches[shorter] += max(0.0, min(1.0, consensus.expected[node] - earlier))


def expected_matches(Corpus corpus not None, Py_ssize_t first, const double[::1] probabilities):
    """The matches of each n-gram length, for the one n-best list that starts at `first`."""
    cdef Py_ssize_t count = len(probabilities), index
    if not 0 <= first <= len(corpus) - count:
        raise IndexError("no such hypotheses")
    matches = np.zeros((count, ORDER))
    cdef double[:, ::1] rows = matches
    cdef Consensus consensus
    consensus.matched = 0
    with nogil:
        reset_ngrams(&consensus.ngrams, ORDER, count)
        for index in range(count):
            expect(&consensus, sentence_at(&corpus.view, first + index), probabilities[index])
        consensus.ngrams.nodes.resize(consensus.expected.size())
        for index in range(count):
            match(&consensus, sentence_at(&corpus.view, first + index).length, &rows[index, 0])
    return matches
