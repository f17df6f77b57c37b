# Pairs that come in any order, on their way into a frozen table.
#
# Each is a record of cells: a RecordHeader, the source words, and the pair as table.pxd has it.

from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.text.vocabulary cimport VocabularyBuilder


cdef enum:
    RECORD_HEADER = 3


cdef struct RecordHeader:
    int32_t source_length          # at least 1
    uint32_t pair_cells
    float source_count


cdef class PairBlock:
    cdef vector[uint32_t] records
    # A block numbers its words by itself, so that blocks can be filled at the same time.
    cdef VocabularyBuilder source_words
    cdef VocabularyBuilder target_words
