"""Clipped n-gram matching for tokens that are Python objects."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.metrics.ngrams cimport NgramTree, add_matches, add_reference, reset_ngrams


cdef int read_tokens(tokens, dict known, vector[int32_t]* ids) except -1:
    ids.clear()
    for token in tokens:
        ids.push_back(known.setdefault(token, len(known)))
    return 0


def clipped_matches(references, hypothesis, int order):
    """The matches of each n-gram length from 1 to `order`. Tokens are any hashable objects."""
    if order < 1:
        raise ValueError("the order must be at least 1")
    cdef dict known = {}
    cdef vector[int32_t] words, reference_words
    cdef vector[double] matches = vector[double](order)
    cdef NgramTree tree
    read_tokens(hypothesis, known, &words)
    reset_ngrams(&tree, min(order, <int>words.size()), words.size())
    for reference in references:
        read_tokens(reference, known, &reference_words)
        add_reference(&tree, reference_words.data(), reference_words.size())
    add_matches(&tree, words.data(), words.size(), matches.data())
    return [int(count) for count in matches]
