"""The arrays of an n-best pool, and the memory of which hypotheses it has seen."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, reset_table
from _fastsmt.support.hashing cimport extend_hash, hash_bytes, scramble
from _fastsmt.text.lines cimport Lines, Text, line_at

import numpy as np

from _fastsmt.support.errors import InputError


cdef class Pool:
    """Features (in column order), metric counts and sentence offsets, none of which change."""

    def __cinit__(self, features, counts, offsets, Formula formula not None, sparse):
        self.view.sparse = view_sparse(sparse, len(features))
        self.view.features = <const float*>array_data(features.T, "float32")
        self.view.counts = <const double*>array_data(counts, "float64")
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        self.view.size, self.view.feature_count = features.shape
        self.view.sentence_count = len(offsets) - 1
        self.view.width = formula.width
        if (
            counts.shape != (len(features), formula.width)
            or (offsets[0], offsets.max()) != (0, len(features))
            or (np.diff(offsets) <= 0).any()
        ):
            raise InputError("the arrays of an n-best pool do not agree")
        for array in (features, counts, offsets):
            array.flags.writeable = False
        self.features, self.counts, self.offsets, self.formula = features, counts, offsets, formula
        self.sparse = sparse
        self.weight_count = self.view.feature_count + self.view.sparse.width

    def __reduce__(self):
        return Pool, (self.features, self.counts, self.offsets, self.formula, self.sparse)

    cdef const double* weight_data(self, object weights) except NULL:
        """The values of an array with one for each feature."""
        if weights.shape != (self.weight_count,):
            raise InputError(f"expected {self.weight_count} weights, not {weights.size}")
        return <const double*>array_data(weights, "float64")

    def model_scores(self, weights):
        """features . weights, for every hypothesis."""
        scores = np.zeros(self.view.size)
        self.add_model_scores(weights, scores)
        return scores

    def add_model_scores(self, weights, scores):
        """Add features . weights to `scores`. Dense weights of 0 cost nothing."""
        cdef const double* values = self.weight_data(weights)
        cdef double[::1] output = scores
        cdef int64_t start, block = 1024  # stays in the nearest cache while each feature is added
        if output.shape[0] != self.view.size:
            raise IndexError("expected one score for each hypothesis")
        with nogil:
            start = 0
            while start < self.view.size:
                add_model_scores(
                    &self.view, values, start, min(start + block, self.view.size), &output[start]
                )
                start += block

    def metric_score(self, scores):
        """The metric's score if each sentence takes its first hypothesis of the highest score."""
        return self.formula.score_sum(self.counts[self.best_rows(scores)])

    def best_rows(self, const double[::1] scores not None):
        """Each sentence's first hypothesis of the highest score."""
        if scores.shape[0] != self.view.size:
            raise IndexError("expected one score for each hypothesis")
        cdef vector[int64_t] chosen
        cdef int64_t sentence, best, index
        with nogil:
            for sentence in range(self.view.sentence_count):
                best = self.view.offsets[sentence]
                for index in range(best + 1, self.view.offsets[sentence + 1]):
                    if scores[index] > scores[best]:
                        best = index
                chosen.push_back(best)
        return copy_to_array(chosen.data(), chosen.size(), "int64")


cdef SparseView view_sparse(object matrix, Py_ssize_t rows) except *:
    """A view of a `SparseMatrix`, good for as long as the caller keeps that."""
    width, offsets, ids, values = matrix
    if not (
        offsets.shape == (rows + 1,)
        and offsets[0] == 0 and offsets[rows] == len(ids) == len(values)
        and (np.diff(offsets) >= 0).all()
        and (not len(ids) or 0 <= ids.min() <= ids.max() < width)
    ):
        raise InputError("the arrays of the sparse features do not agree")
    return SparseView(
        <const int64_t*>array_data(offsets, "int64"),
        <const int32_t*>array_data(ids, "int32"),
        <const float*>array_data(values, "float32"),
        width,
    )


cdef inline uint64_t hash_entries(const SparseView* sparse, int64_t hypothesis) noexcept nogil:
    """A sum, so that the order of the entries does not matter."""
    cdef uint64_t total = 0, value
    cdef int64_t entry
    for entry in range(sparse.offsets[hypothesis], sparse.offsets[hypothesis + 1]):
        value = hash_bytes(<const char*>&sparse.values[entry], sizeof(float))
        total += scramble(extend_hash(value, sparse.ids[entry]))
    return total


cdef class SeenHypotheses:
    """A set of 64-bit hashes, each of a sentence number, a text and its features."""

    cdef HashTable table

    def __cinit__(self, hashes=()):
        reset_table(&self.table, len(hashes))
        for key in hashes:
            find_or_add(&self.table, key, self.table.count)

    def __reduce__(self):
        return SeenHypotheses, ([slot.key for slot in self.table.slots if slot.value != ABSENT],)

    def add(
        self,
        Lines text not None,
        const float[:, ::1] features not None,
        sparse,
        const int64_t[::1] sentences not None,
    ):
        """Remember these hypotheses, and return the indices of those that are new."""
        if not len(text) == features.shape[0] == sentences.shape[0]:
            raise IndexError("expected features and a sentence number for each hypothesis")
        cdef Py_ssize_t row_size = features.shape[1] * sizeof(float), index
        cdef SparseView entries = view_sparse(sparse, len(text))
        cdef vector[int64_t] fresh
        cdef int64_t unused
        cdef uint64_t key
        cdef Text line
        with nogil:
            for index in range(text.view.count):
                line = line_at(&text.view, index)
                key = extend_hash(hash_bytes(line.data, line.size), sentences[index])
                key = extend_hash(key, hash_bytes(<const char*>&features[index, 0], row_size))
                key = extend_hash(key, hash_entries(&entries, index))
                unused = self.table.count
                if find_or_add(&self.table, key, unused) == unused:
                    fresh.push_back(index)
        return copy_to_array(fresh.data(), fresh.size(), "int64")
