"""The arrays of an n-best pool, and the memory of which hypotheses it has seen."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.hash_table cimport HashTable, find_or_add, reset_table
from _fastsmt.support.hashing cimport extend_hash, hash_bytes
from _fastsmt.text.lines cimport Lines, Text, line_at

import numpy as np

from _fastsmt.support.errors import InputError


cdef class Pool:
    """Features (in column order), metric counts and sentence offsets, none of which change."""

    def __cinit__(self, features, counts, offsets, Formula formula not None):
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

    cdef const double* weight_data(self, object weights) except NULL:
        """The values of an array with one for each feature."""
        if weights.shape != (self.view.feature_count,):
            raise InputError(f"expected {self.view.feature_count} weights, not {weights.size}")
        return <const double*>array_data(weights, "float64")

    def model_scores(self, weights):
        """features . weights, for every hypothesis."""
        scores = np.zeros(self.view.size)
        self.add_model_scores(weights, scores)
        return scores

    def add_model_scores(self, weights, scores):
        """Add features . weights to `scores`. Weights of 0 cost nothing."""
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

    def metric_score(self, const double[::1] scores not None):
        """The metric's score if each sentence takes its first hypothesis of the highest score."""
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
        rows = copy_to_array(chosen.data(), chosen.size(), "int64")
        return self.formula.score_sum(self.counts[rows])


cdef class SeenHypotheses:
    """A set of 64-bit hashes, each of a sentence number, a text and its features."""

    cdef HashTable table

    def __cinit__(self):
        reset_table(&self.table, 0)

    def add(
        self,
        Lines text not None,
        const float[:, ::1] features not None,
        const int64_t[::1] sentences not None,
    ):
        """Remember these hypotheses, and return the indices of those that are new."""
        if not len(text) == features.shape[0] == sentences.shape[0]:
            raise IndexError("expected features and a sentence number for each hypothesis")
        cdef Py_ssize_t row_size = features.shape[1] * sizeof(float), index
        cdef vector[int64_t] fresh
        cdef int64_t unused
        cdef uint64_t key
        cdef Text line
        with nogil:
            for index in range(text.view.count):
                line = line_at(&text.view, index)
                key = extend_hash(hash_bytes(line.data, line.size), sentences[index])
                key = extend_hash(key, hash_bytes(<const char*>&features[index, 0], row_size))
                unused = self.table.count
                if find_or_add(&self.table, key, unused) == unused:
                    fresh.push_back(index)
        return copy_to_array(fresh.data(), fresh.size(), "int64")
