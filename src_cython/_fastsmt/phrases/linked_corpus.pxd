# The owner of a `LinkedText`, and of the word table from which its tokens get their weights.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport LinkedText, Span, Token, span_of
from _fastsmt.support.hash_table cimport HashTable


cdef struct WordCounts:
    vector[int64_t] totals         # for each word: its links, an unlinked use counting as one
    vector[int64_t] unlinked       # for each word: its unlinked uses, which are links to NULL
    int64_t unlinked_total


cdef class WordTable:
    cdef WordCounts source
    cdef WordCounts target
    cdef HashTable link_counts     # (source word, target word) to links


cdef struct LinkedSide:
    const int32_t* words
    Token* tokens
    const int64_t* offsets         # of the sentences, before boundaries were put between them
    WordCounts* counts


cdef class LinkedCorpus:
    cdef readonly object source_words      # with the boundaries
    cdef readonly object target_words
    cdef object source_tokens              # the bytes of a `Token` for each of those
    cdef object target_tokens
    cdef LinkedText text
    cdef LinkedSide source
    cdef LinkedSide target
    cdef WordTable table
    cdef HashTable far_links               # as in LinkedText
    cdef const int32_t* links              # source and target position of each, in its sentence
    cdef const int64_t* link_offsets
    cdef list _arrays                      # keeps alive what the pointers lead to


cdef inline Span sentence_span(const LinkedSide* side, int32_t sentence) noexcept nogil:
    return span_of(
        <int32_t>side.offsets[sentence] + sentence + 1,
        <int32_t>side.offsets[sentence + 1] + sentence + 1,
    )
