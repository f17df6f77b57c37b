# t(generated word | given word) for the pairs of words that share a sentence pair.
#
# A row belongs to one generated word. Spread out over an array indexed by given word, it answers
# every look-up for all that word's occurrences from the cache, with no hashing. And as a row has
# one writer, expected counts need no locks and are summed in the same order on any thread.

from libc.stdint cimport int32_t, int64_t


cdef enum:
    NULL_WORD = -1             # the given word that explains whatever no real word does


cdef struct TableView:
    const int64_t* offsets     # rows + 1 of them: where each generated word's entries begin
    const int32_t* words       # an entry's given word; a row has NULL_WORD, then others in no order
    float* probabilities       # for each entry
    int32_t rows
    int32_t given_size         # every given word is below this


cdef class TranslationTable:
    cdef readonly object offsets
    cdef readonly object words
    cdef readonly object probabilities
    cdef TableView view
