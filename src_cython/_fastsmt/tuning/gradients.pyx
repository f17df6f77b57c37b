"""The passes over a pool from which smooth objectives and their gradients are made."""

from libc.math cimport exp, log
from libc.stdint cimport int64_t

from _fastsmt.tuning.pool cimport Pool, PoolView, add_sparse_values, counts_of

import numpy as np

# A hypothesis this far below its sentence's best has a probability that rounding would lose.
cdef double NEGLIGIBLE = -40


cdef const double* per_hypothesis(Pool pool, const double[::1] values) except NULL:
    if values.shape[0] != pool.view.size:
        raise IndexError("expected one value for each hypothesis")
    return &values[0]


def softmax(Pool pool not None, scores not None):
    """Each hypothesis's probability in its sentence, and the sum of the log normalisers."""
    cdef const double* values = per_hypothesis(pool, scores)
    probabilities = np.empty(pool.view.size)
    cdef double[::1] output = probabilities
    cdef int64_t sentence, start
    cdef double total = 0
    with nogil:
        for sentence in range(pool.view.sentence_count):
            start = pool.view.offsets[sentence]
            total += normalize(
                values + start, pool.view.offsets[sentence + 1] - start, &output[start]
            )
    return probabilities, total


cdef inline double normalize(const double* scores, int64_t count, double* output) noexcept nogil:
    """Return the log of the sum of the scores' exponentials."""
    cdef double top = scores[0], total = 0
    cdef int64_t index
    for index in range(count):
        top = max(top, scores[index])
    for index in range(count):
        output[index] = exp(scores[index] - top) if scores[index] - top > NEGLIGIBLE else 0
        total += output[index]
    for index in range(count):
        output[index] *= 1 / total
    return top + log(total)


def sum_features(Pool pool not None, factors not None):
    """The sum of the hypotheses' features, dense then sparse, each times its factor."""
    cdef const double* values = per_hypothesis(pool, factors)
    cdef const PoolView* view = &pool.view
    sums = np.zeros(pool.weight_count)
    cdef double[::1] output = sums
    cdef int64_t feature, row
    with nogil:
        for feature in range(view.feature_count):
            output[feature] = dot(view.features + feature * view.size, values, view.size)
        for row in range(view.size if view.sparse.width else 0):
            if values[row] != 0:
                add_sparse_values(&view.sparse, row, values[row], &output[view.feature_count])
    return sums


cdef inline double dot(const float* left, const double* right, int64_t count) noexcept nogil:
    # Separate sums need not wait for each other, and unlike BLAS's their order is fixed.
    cdef double[4] sums = [0, 0, 0, 0]
    cdef int64_t block, lane, index
    for block in range(count // 4):
        for lane in range(4):
            sums[lane] += left[4 * block + lane] * right[4 * block + lane]
    for index in range(count - count % 4, count):
        sums[0] += left[index] * right[index]
    return sums[0] + sums[1] + sums[2] + sums[3]


def sum_counts(Pool pool not None, factors not None):
    """The sum of the hypotheses' metric counts, each times its factor."""
    cdef const double* values = per_hypothesis(pool, factors)
    sums = np.zeros(pool.view.width)
    cdef double[::1] output = sums
    cdef int64_t row, column
    cdef double factor
    with nogil:
        for row in range(pool.view.size):
            factor = values[row]
            for column in range(pool.view.width):
                output[column] += factor * counts_of(&pool.view, row)[column]
    return sums
