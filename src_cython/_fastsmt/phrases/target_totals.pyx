"""How many pair occurrences each target phrase is in, stored at every place where it stands.

Totals cross the shards of the source tree, so they come first, by extracting from target to source.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset
from libcpp.vector cimport vector

from _fastsmt.phrases.linked_corpus cimport LinkedCorpus
from _fastsmt.phrases.occurrences cimport (
    BOUNDARY, Limits, LinkedText, Projection, Reach, empty_reach, grow_reach, length_of, project,
    span_count
)
from _fastsmt.phrases.phrase_index cimport AHEAD, PhraseIndex, prefetch_words
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch

import numpy as np


cdef class TargetTotals:
    """Call `count` on the occurrences of every target word before using the totals."""

    def __cinit__(self, LinkedCorpus corpus not None, *, int32_t max_length, bint tight):
        self.corpus = corpus
        self.limits = Limits(max_length, tight)
        self.array = np.empty((len(corpus.target_words), max_length), "uint32")
        self.totals = <uint32_t*>array_data(self.array, "uint32")

    def count(self, PhraseIndex index not None, int32_t start, int32_t stop):
        """Total the phrases of some whole words in the index; return their pair occurrences."""
        cdef const int32_t* order = <const int32_t*>array_data(index.order, "int32") + start
        cdef const LinkedText* text = &self.corpus.text
        cdef int32_t count = stop - start, rank
        cdef vector[uint8_t] shared = vector[uint8_t](count)  # words in common with the one before
        cdef int64_t pairs = 0
        with nogil:
            # Sums run forwards to the last occurrence of each phrase, and are then copied back.
            for rank in range(count):
                if rank + 2 * AHEAD < count:
                    prefetch_words(&text.target, order[rank + 2 * AHEAD])
                    prefetch(row_of(self, order[rank + 2 * AHEAD]))
                    prefetch_sources(text, order[rank + AHEAD])
                pairs += count_pairs(text, order[rank], self.limits, row_of(self, order[rank]))
                if rank > 0:
                    shared[rank] = shared_length(text, order[rank - 1], order[rank], self.limits)
                    add_row(row_of(self, order[rank]), row_of(self, order[rank - 1]), shared[rank])
            for rank in range(count - 1, 0, -1):
                copy_row(row_of(self, order[rank - 1]), row_of(self, order[rank]), shared[rank])
        return pairs


cdef inline uint32_t* row_of(TargetTotals totals, int32_t position) noexcept nogil:
    return totals_at(totals.totals, totals.limits, position)


cdef inline void prefetch_sources(const LinkedText* text, int32_t position) noexcept nogil:
    cdef int32_t source = max(
        text.target.tokens[position].last, text.target.tokens[position + 1].last
    )
    prefetch(text.source.tokens + source - 1)
    prefetch(text.source.tokens + source + 3)


cdef inline int32_t count_pairs(
    const LinkedText* text, int32_t position, Limits limits, uint32_t* row
) noexcept nogil:
    """Write how many pairs the target phrase of each length has here; return their sum."""
    cdef Projection projection
    cdef Reach reach = empty_reach(position)
    cdef int32_t count, pairs = 0
    memset(row, 0, limits.max_length * sizeof(uint32_t))
    while grow_reach(&reach, &text.target, text.source.tokens, limits):
        if project(&reach, text.source.tokens, limits, &projection):
            count = span_count(&projection, limits)
            row[length_of(reach.span) - 1] = count
            pairs += count
    return pairs


cdef inline int32_t shared_length(
    const LinkedText* text, int32_t left, int32_t right, Limits limits
) noexcept nogil:
    cdef const int32_t* words = text.target.words
    cdef int32_t length = 0
    while length < limits.max_length and words[left + length] == words[right + length] != BOUNDARY:
        length += 1
    return length


cdef inline void add_row(uint32_t* row, const uint32_t* other, int32_t count) noexcept nogil:
    cdef int32_t index
    for index in range(count):
        row[index] += other[index]


cdef inline void copy_row(uint32_t* row, const uint32_t* other, int32_t count) noexcept nogil:
    cdef int32_t index
    for index in range(count):
        row[index] = other[index]
