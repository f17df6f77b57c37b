"""The function from summed counts to a score: all that tuning knows about a metric."""

from libc.math cimport NAN

import numpy as np

from _fastsmt.support.errors import InputError


cdef class Formula:
    """A metric subclasses this, sets `width` and `direction`, and overrides `score`."""

    cdef double score(self, const double* counts) noexcept nogil:
        return NAN

    def score_rows(self, const double[:, ::1] counts not None):
        """The score of each row, on a scale of 100."""
        if counts.shape[1] != self.width:
            raise InputError(f"expected rows of {self.width} counts, not {counts.shape[1]}")
        scores = np.empty(counts.shape[0])
        cdef double[::1] output = scores
        cdef Py_ssize_t row
        with nogil:
            for row in range(counts.shape[0]):
                output[row] = self.score(&counts[row, 0])
        return scores

    def score_sum(self, counts):
        """The score of all the rows together."""
        return float(self.score_rows(counts.sum(axis=0, keepdims=True))[0])
