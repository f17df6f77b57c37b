# A phrase table that stores the linked corpus, and extracts a phrase's pairs when asked for them.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport Limits
from _fastsmt.phrases.packed_text cimport PackedSide
from _fastsmt.phrases.scoring cimport Scorer
from _fastsmt.phrases.table cimport Pair
from _fastsmt.support.arena cimport Arena
from _fastsmt.support.hash_table cimport HashTable
from _fastsmt.text.vocabulary cimport Vocabulary


cdef class SampledTable:
    cdef readonly Vocabulary source_vocabulary
    cdef readonly Vocabulary target_vocabulary
    cdef dict _arrays
    cdef PackedSide source
    cdef PackedSide target
    cdef HashTable far_links       # as in LinkedText
    cdef Limits limits
    cdef int32_t source_sample     # the most occurrences of a source phrase that are read
    cdef int32_t target_sample     # likewise, for a target phrase's count
    cdef vector[float] shifts      # by a pair's count: what to add to its log probabilities
    cdef Scorer scorer

    cdef int extract(
        self, const int32_t* words, int32_t length, size_t most, Arena* arena, vector[Pair]* pairs
    ) except -1 nogil
