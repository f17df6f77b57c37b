"""The zones and ordered words of a batch of sentences."""

from libc.stdint cimport int32_t, int64_t

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport refill

import numpy as np


cdef class Zones:
    """`spans` has each sentence's (start, end) pairs. An empty one marks an ordered word."""

    def __cinit__(self, spans, Py_ssize_t count):
        sizes = np.zeros(count + 1 if spans else 1, np.int64)
        rows = []
        for line in sorted(spans):
            sizes[line + 1] = len(spans[line])
            rows += sorted([(start, -end) for start, end in spans[line]])
        self.arrays = sizes.cumsum(), np.abs(np.array(rows, np.int32).reshape(-1))
        self.first_row = <const int64_t*>array_data(self.arrays[0], "int64")
        self.rows = <const int32_t*>array_data(self.arrays[1], "int32")
        self.count = len(sizes) - 1

    cdef int lay_out(self, Py_ssize_t line, int32_t length, Limits* limits) except -1 nogil:
        cdef int64_t row
        cdef int32_t start, end, word, last = -1
        limits.zones.clear()
        limits.words.clear()
        if line >= self.count or self.first_row[line] == self.first_row[line + 1]:
            return 0
        refill(limits.words, length, WordLimits(NO_ZONE, -1, length))
        for row in range(self.first_row[line], self.first_row[line + 1]):
            start, end = self.rows[2 * row], min(self.rows[2 * row + 1], length)
            if start == end < length:
                limits.words[start].next_ordered = start
            elif start < end:
                limits.zones.push_back(Zone(start, end, limits.words[start].zone))
                for word in range(start, end):
                    limits.words[word].zone = limits.zones.size() - 1
        for word in range(length):
            limits.words[word].ordered_before = last
            last = word if limits.words[word].next_ordered == word else last
        for word in range(length - 2, -1, -1):
            if limits.words[word].next_ordered != word:
                limits.words[word].next_ordered = limits.words[word + 1].next_ordered
        return 0
