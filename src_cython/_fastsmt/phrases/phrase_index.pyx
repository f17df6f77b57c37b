"""A suffix array sorted only as deep as phrases are long: a phrase's occurrences are one run."""

from libc.stdint cimport int32_t

from _fastsmt.phrases.occurrences cimport BOUNDARY
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch

import numpy as np


cdef class PhraseIndex:
    """The positions of `words`, sorted by as many words as `deepen` has been called times."""

    def __cinit__(self, words, int32_t vocabulary_size):
        self.words = words
        self.order = np.arange(len(words), dtype="int32")
        self._spare = np.empty_like(self.order)
        counts = np.bincount(words - BOUNDARY, minlength=vocabulary_size + 1)
        self.starts = counts.cumsum().astype("int32")

    def deepen(self):
        """Sort by one more word: step each position back, and deal them out stably by its word."""
        free_array = np.insert(self.starts, 0, 0)
        cdef int32_t* free = <int32_t*>array_data(free_array, "int32") - BOUNDARY
        cdef const int32_t* words = <const int32_t*>array_data(self.words, "int32")
        cdef const int32_t* order = <const int32_t*>array_data(self.order, "int32")
        cdef int32_t* deeper = <int32_t*>array_data(self._spare, "int32")
        cdef int32_t index, position, word, count = len(self.words)
        with nogil:
            for index in range(count):
                prefetch(words + order[min(index + 4 * AHEAD, count - 1)])
                position = (order[index] or count) - 1
                word = words[position]
                deeper[free[word]] = position
                free[word] += 1
        self.order, self._spare = self._spare, self.order
