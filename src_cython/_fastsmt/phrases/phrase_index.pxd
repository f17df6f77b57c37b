# One side's positions, ordered so that each phrase's occurrences are one run.

from libc.stdint cimport int32_t

from _fastsmt.phrases.occurrences cimport Side
from _fastsmt.support.bits cimport prefetch


cdef enum:
    AHEAD = 6      # how many occurrences ahead of their use the corpus is fetched


cdef class PhraseIndex:
    cdef readonly object words     # one side of a LinkedCorpus
    cdef readonly object order     # its positions, sorted by the words that start there
    cdef readonly object starts    # where each word's positions start in `order`, then its length
    cdef object _spare             # what the next pass sorts into


cdef inline void prefetch_words(const Side* side, int32_t position) noexcept nogil:
    """Ask the cache for a position and the few words after it."""
    prefetch(side.words + position)
    prefetch(side.tokens + position)
    prefetch(side.tokens + position + 4)
