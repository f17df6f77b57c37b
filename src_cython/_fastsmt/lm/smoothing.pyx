"""The passes of interpolated Kneser-Ney smoothing (Chen and Goodman 1998) over one order.

    p(word | context) = (count - discount) / total + reserved / total * p(word | shorter context)

`total` sums the counts of the context's n-grams, and `reserved` sums their discounts. The
discount of an n-gram that will be pruned is its whole count.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint8_t, uint32_t

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch

import numpy as np

cdef enum:
    DISCOUNTS = 4          # for the counts 0, 1, 2, and 3 or more
    AHEAD = 32             # how many n-grams the fetching of contexts runs ahead

cdef double LOG10_E = 0.4342944819032518


cdef struct Tally:         # of the n-grams that share a context
    double total
    double reserved


cdef inline float to_log10(double probability) noexcept nogil:
    # The natural logarithm takes half the time of `log10`.
    return <float>(log(probability) * LOG10_E)


def count_continuations(const uint32_t[::1] counts, const uint32_t[::1] longer_suffixes):
    """How many different words precede each n-gram. One that starts with <s> keeps its count."""
    result = np.zeros(len(counts), np.uint32)
    cdef uint32_t[::1] continuations = result
    cdef Py_ssize_t index
    with nogil:
        for index in range(longer_suffixes.shape[0]):
            continuations[longer_suffixes[index]] += 1
        for index in range(counts.shape[0]):
            if continuations[index] == 0:
                continuations[index] = counts[index]
    return result


def count_counts(const uint32_t[::1] counts, uint32_t highest):
    """How many n-grams have each count from 0 to `highest`."""
    result = np.zeros(highest + 2, np.int64)
    cdef int64_t[::1] frequencies = result
    cdef Py_ssize_t index
    with nogil:
        for index in range(counts.shape[0]):
            frequencies[min(counts[index], highest + 1)] += 1
    return result[:highest + 1].tolist()


@cython.final
cdef class Interpolator:
    """Smooths one order. Call `tally` on all its n-grams, from one thread, before the rest."""

    cdef const uint32_t[::1] suffixes, prefixes, counts
    cdef double[DISCOUNTS] discounts
    cdef const uint8_t[::1] kept   # whether each n-gram survives pruning; None if all do
    cdef bint prunes
    cdef object _tallies
    cdef Tally* tallies        # by the context's id

    def __cinit__(self, ngrams, counts, discounts, Py_ssize_t contexts, kept=None):
        self.kept, self.prunes = kept, kept is not None
        self.suffixes, self.prefixes, self.counts = ngrams.suffixes, ngrams.prefixes, counts
        self.discounts = [0, *discounts]
        self._tallies = np.zeros((contexts, 2))
        self.tallies = <Tally*>array_data(self._tallies, "float64")

    cdef inline double discount_of(self, Py_ssize_t index) noexcept nogil:
        if self.prunes and not self.kept[index]:
            return self.counts[index]
        return self.discounts[min(self.counts[index], <uint32_t>DISCOUNTS - 1)]

    def tally(self, Py_ssize_t start, Py_ssize_t stop):
        """Add a run of n-grams to the sums of their contexts."""
        cdef Py_ssize_t index
        cdef Tally* context
        with nogil:
            for index in range(start, stop):
                prefetch(&self.tallies[self.prefixes[min(index + AHEAD, stop - 1)]])
                context = &self.tallies[self.prefixes[index]]
                context.total += self.counts[index]
                context.reserved += self.discount_of(index)

    def interpolate(
        self, const float[::1] lower, float[::1] probabilities, float[::1] logarithms,
        Py_ssize_t start, Py_ssize_t stop,
    ):
        """Set a run of n-grams' probabilities, plain and as log10, from the plain `lower` ones."""
        cdef Py_ssize_t index
        cdef const Tally* context
        cdef double share
        with nogil:
            for index in range(start, stop):
                prefetch(&self.tallies[self.prefixes[min(index + AHEAD, stop - 1)]])
                context = &self.tallies[self.prefixes[index]]
                share = self.counts[index] - self.discount_of(index)
                share += context.reserved * lower[self.suffixes[index]]
                probabilities[index] = <float>(share / context.total)
                logarithms[index] = to_log10(share / context.total)

    def back_off(self, float[::1] backoffs, Py_ssize_t start, Py_ssize_t stop):
        """Set the log10 back-off weights of those in a run of contexts that any word follows."""
        cdef Py_ssize_t index
        cdef const Tally* context
        with nogil:
            for index in range(start, stop):
                context = &self.tallies[index]
                if context.total > 0:
                    backoffs[index] = to_log10(context.reserved / context.total)
