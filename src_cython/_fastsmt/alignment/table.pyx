# cython: wraparound=True
"""The word translation table: finding its entries, and the M step of EM."""

from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.alignment.occurrences cimport Occurrences, context_at
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.corpus cimport Sentence

import numpy as np

from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order, run_chunks

ENTRIES_IN_CHUNK = 1 << 19

# No probability is lower, so none is 0 or a slow subnormal float.
cdef double LOWEST_PROBABILITY = 1e-37


cdef class TranslationTable:
    """t(generated word | given word), as one sparse row for each generated word."""

    def __cinit__(self, offsets, words, probabilities):
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        self.view.words = <const int32_t*>array_data(words, "int32")
        self.view.probabilities = <float*>array_data(probabilities, "float32")
        if offsets[0] != 0 or offsets[-1] != len(words) or (np.diff(offsets) < 0).any():
            raise InputError("the offsets do not cut the translation table into rows")
        if len(probabilities) != len(words) or words.min(initial=0) < NULL_WORD:
            raise InputError("the translation table's words do not fit its probabilities")
        self.view.rows = len(offsets) - 1
        self.view.given_size = int(words.max(initial=NULL_WORD)) + 1
        self.offsets = offsets
        self.words = words
        self.probabilities = probabilities

    @staticmethod
    def uniform(Occurrences occurrences not None, threads):
        """A table of the words that occur together, all equally likely."""
        sizes, words = [np.zeros(1, np.int64)], [np.zeros(0, np.int32)]
        for chunk_sizes, chunk_words in map_in_order(
            lambda chunk: find_rows(occurrences, chunk.start, chunk.stop),
            occurrences.chunks,
            threads,
        ):
            sizes.append(chunk_sizes)
            words.append(chunk_words)
        offsets, words = np.cumsum(np.concatenate(sizes)), np.concatenate(words)
        probability = 1.0 / max(1, occurrences.generated_size)
        return TranslationTable(offsets, words, np.full(len(words), probability, np.float32))

    def __len__(self):
        return len(self.words)

    def estimate(self, counts, double concentration, threads):
        """Set the probabilities from an expected count for each entry.

        A `concentration` of 0 gives relative frequencies. Above 0 it is that of a Dirichlet prior,
        and the update is variational Bayes (Riley and Gildea 2012).
        """
        if len(counts) != len(self):
            raise InputError("expected one count for each entry of the translation table")
        cdef Estimate estimate = Estimate(self, counts, concentration)
        run_chunks(estimate.add_to_totals, len(self), ENTRIES_IN_CHUNK, 1)
        estimate.invert_totals()
        run_chunks(estimate.set_probabilities, len(self), ENTRIES_IN_CHUNK, threads)


cdef tuple find_rows(Occurrences occurrences, int32_t start, int32_t stop):
    """The sizes of the rows from `start` to `stop`, and their given words."""
    cdef vector[int64_t] sizes
    cdef vector[int32_t] words, last_row, row
    cdef int32_t word, size
    with nogil:
        refill(last_row, occurrences.given_size, -1)
        row.resize(occurrences.given_size + 2)
        for word in range(start, stop):
            size = find_row(occurrences, word, last_row.data(), row.data())
            words.insert(words.end(), row.begin(), row.begin() + size)
            sizes.push_back(size)
    return (
        copy_to_array(sizes.data(), sizes.size(), "int64"),
        copy_to_array(words.data(), words.size(), "int32"),
    )


cdef int32_t find_row(
    Occurrences occurrences, int32_t word, int32_t* last_row, int32_t* row
) noexcept nogil:
    """List the given words that `word` meets; return how many. `last_row` marks those listed."""
    cdef int32_t size = 1, given_word
    cdef int64_t index
    cdef Sentence given
    row[0] = NULL_WORD
    for index in range(occurrences.starts[word], occurrences.starts[word + 1]):
        given = context_at(occurrences, index).given
        for given_word in given.words[:given.length]:
            # Always writing, and keeping only what is new, avoids an unpredictable branch.
            row[size] = given_word
            size += last_row[given_word] != word
            last_row[given_word] = word
    return size


cdef class Estimate:
    """One M step. It borrows the table's and the counts' memory."""

    cdef TableView table
    cdef const float* counts
    cdef double concentration
    cdef vector[double] totals     # for NULL_WORD and each given word; later their reciprocals

    def __cinit__(self, TranslationTable table not None, counts, double concentration):
        self.table = table.view
        self.counts = <const float*>array_data(counts, "float32")
        self.concentration = concentration
        self.totals.resize(table.view.given_size + 1)

    def add_to_totals(self, int64_t start, int64_t stop):
        cdef double* totals = self.totals.data() - NULL_WORD
        cdef int64_t entry
        with nogil:
            for entry in range(start, stop):
                totals[self.table.words[entry]] += self.counts[entry] + self.concentration

    def invert_totals(self):
        cdef size_t index
        cdef double total
        for index in range(self.totals.size()):
            total = self.totals[index]
            if total > 0:
                self.totals[index] = 1 / (exp_digamma(total) if self.concentration else total)

    def set_probabilities(self, int64_t start, int64_t stop):
        cdef const double* scales = self.totals.data() - NULL_WORD
        cdef double concentration = self.concentration, weight
        cdef int64_t entry
        with nogil:
            for entry in range(start, stop):
                weight = self.counts[entry]
                if concentration:
                    weight = exp_digamma(weight + concentration)
                self.table.probabilities[entry] = <float>max(
                    LOWEST_PROBABILITY, weight * scales[self.table.words[entry]]
                )


cdef inline double exp_digamma(double x) noexcept nogil:
    """exp(digamma(x)) to five digits: a series at x + 3, brought back by digamma's recurrence."""
    cdef double shifted = x + 2.5, inverse = 1 / shifted
    cdef double series = shifted + inverse * (1.0 / 24 - 37.0 / 5760 * inverse * inverse)
    cdef double three_reciprocals = (3 * x * (x + 2) + 2) / (x * (x + 1) * (x + 2))
    return series * exp(-three_reciprocals)
