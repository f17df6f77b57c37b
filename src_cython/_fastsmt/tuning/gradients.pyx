"""The passes over a pool from which smooth objectives and their gradients are made.

Those that take `first` and `last` work on that run of sentences, so that threads can share a pass.
"""

from libc.math cimport exp, log, sqrt
from libc.stdint cimport int64_t
from libcpp.algorithm cimport partial_sort
from libcpp.vector cimport vector

from _fastsmt.support.vectors cimport vectorized
from _fastsmt.tuning.pool cimport Pool, PoolView, add_model_scores, add_sparse_values, counts_of

import numpy as np

# A hypothesis this far below its sentence's best has a probability that rounding would lose.
cdef double NEGLIGIBLE = -40

cdef enum:
    LANES = 8


cdef double* per_hypothesis(Pool pool, const double[::1] values) except NULL:
    if values.shape[0] != pool.view.size:
        raise IndexError("expected one value for each hypothesis")
    return <double*>&values[0]


cdef int check_run(Pool pool, int64_t first, int64_t last) except -1:
    if not 0 <= first <= last <= pool.view.sentence_count:
        raise IndexError("no such sentences")
    return 0


def softmax(Pool pool not None, scores not None):
    """Each hypothesis's probability in its sentence, and the sum of the log normalisers."""
    probabilities = scores.copy()
    cdef double* values = per_hypothesis(pool, probabilities)
    cdef const int64_t* offsets = pool.view.offsets
    cdef int64_t sentence
    cdef double total = 0
    with nogil:
        for sentence in range(pool.view.sentence_count):
            total += normalize(
                values + offsets[sentence], offsets[sentence + 1] - offsets[sentence]
            )
    return probabilities, total


cdef inline double normalize(double* values, int64_t count) noexcept nogil:
    """Turn scores into probabilities; return the log of the sum of their exponentials."""
    cdef double top = values[0], total = 0
    cdef int64_t index
    for index in range(count):
        top = max(top, values[index])
    for index in range(count):
        values[index] = exp(values[index] - top) if values[index] - top > NEGLIGIBLE else 0
        total += values[index]
    for index in range(count):
        values[index] *= 1 / total
    return top + log(total)


def sum_features(Pool pool not None, factors not None):
    """The sum of the hypotheses' features, dense then sparse, each times its factor."""
    cdef const double* values = per_hypothesis(pool, factors)
    sums = np.zeros(pool.weight_count)
    cdef double[::1] output = sums
    with nogil:
        vectorized(add_features, &pool.view, 0, pool.view.size, values, &output[0])
    return sums


cdef inline int add_features(
    const PoolView* pool, int64_t start, int64_t count, const double* factors, double* sums
) noexcept nogil:
    """Add the features of `count` hypotheses from `start` on, each times its factor."""
    cdef int64_t feature, index
    for feature in range(pool.feature_count):
        sums[feature] += dot(pool.features + feature * pool.size + start, factors, count)
    for index in range(count if pool.sparse.width else 0):
        if factors[index] != 0:
            add_sparse_values(
                &pool.sparse, start + index, factors[index], sums + pool.feature_count
            )
    return 0


cdef inline double dot(const float* left, const double* right, int64_t count) noexcept nogil:
    # Separate sums need not wait for each other, and unlike BLAS's their order is fixed.
    cdef double[LANES] sums = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef double total = 0
    cdef int64_t block, lane, index
    for block in range(count // LANES):
        for lane in range(LANES):
            sums[lane] += left[LANES * block + lane] * right[LANES * block + lane]
    for index in range(count - count % LANES, count):
        total += left[index] * right[index]
    for lane in range(LANES):
        total += sums[lane]
    return total


def expect_counts(Pool pool not None, weights, probabilities, int64_t first, int64_t last):
    """Set the probabilities that `weights` give, and return the expected metric counts."""
    cdef const double* weight_data = pool.weight_data(weights)
    cdef double* values = per_hypothesis(pool, probabilities)
    cdef int64_t sentence
    sums = np.zeros(pool.view.width)
    cdef double[::1] output = sums
    check_run(pool, first, last)
    with nogil:
        for sentence in range(first, last):
            vectorized(add_expected_counts, &pool.view, sentence, weight_data, values, &output[0])
    return sums


cdef inline int add_expected_counts(
    const PoolView* pool, int64_t sentence, const double* weights, double* probabilities,
    double* sums,
) noexcept nogil:
    cdef int64_t start = pool.offsets[sentence], stop = pool.offsets[sentence + 1], row, column
    cdef double probability
    for row in range(start, stop):
        probabilities[row] = 0
    add_model_scores(pool, weights, start, stop, probabilities + start)
    normalize(probabilities + start, stop - start)
    for row in range(start, stop):
        probability = probabilities[row]
        for column in range(pool.width):
            sums[column] += probability * counts_of(pool, row)[column]
    return 0


def gain_gradient(
    Pool pool not None, probabilities, const double[::1] slope not None, int64_t first, int64_t last
):
    """The gradient, by the weights, of `slope` . the expected counts."""
    cdef const double* values = per_hypothesis(pool, probabilities)
    cdef const int64_t* offsets = pool.view.offsets
    cdef vector[double] factors
    cdef int64_t sentence
    sums = np.zeros(pool.weight_count)
    cdef double[::1] output = sums
    check_run(pool, first, last)
    if slope.shape[0] != pool.view.width:
        raise IndexError("expected a slope for each count")
    with nogil:
        for sentence in range(first, last):
            factors.resize(offsets[sentence + 1] - offsets[sentence])
            vectorized(
                add_gain_gradient, &pool.view, sentence, values, &slope[0], factors.data(),
                &output[0],
            )
    return sums


cdef inline int add_gain_gradient(
    const PoolView* pool, int64_t sentence, const double* probabilities, const double* slope,
    double* factors, double* sums,
) noexcept nogil:
    """It is the covariance of each feature with the gain."""
    cdef int64_t start = pool.offsets[sentence], count = pool.offsets[sentence + 1] - start
    cdef int64_t index, column
    cdef double gain, mean = 0
    for index in range(count):
        gain = 0
        for column in range(pool.width):
            gain += slope[column] * counts_of(pool, start + index)[column]
        factors[index] = gain
        mean += probabilities[start + index] * gain
    for index in range(count):
        factors[index] = probabilities[start + index] * (factors[index] - mean)
    return add_features(pool, start, count, factors, sums)


def mean_spread(Pool pool not None, const float[::1] values not None):
    """The mean standard deviation of the values within a sentence, where it is not 0."""
    if values.shape[0] != pool.view.size:
        raise IndexError("expected one value for each hypothesis")
    cdef const int64_t* offsets = pool.view.offsets
    cdef int64_t sentence, varied = 0
    cdef double total = 0, variance
    with nogil:
        for sentence in range(pool.view.sentence_count):
            variance = variance_of(
                &values[offsets[sentence]], offsets[sentence + 1] - offsets[sentence]
            )
            if variance > 0:
                total += sqrt(variance)
                varied += 1
    return total / varied if varied else 0.0


cdef inline double variance_of(const float* values, int64_t count) noexcept nogil:
    cdef double total = 0, squares = 0, value
    cdef int64_t index
    for index in range(count):
        value = <double>values[index] - values[0]      # so that equal values give exactly 0
        total += value
        squares += value * value
    return squares / count - (total / count) * (total / count)


def mean_lead(Pool pool not None, scores, int64_t rank):
    """How far a sentence's best score is ahead of that `rank` places lower, or of its median."""
    cdef const double* values = per_hypothesis(pool, scores)
    cdef const int64_t* offsets = pool.view.offsets
    cdef vector[double] costs
    cdef int64_t sentence, count, index
    cdef double total = 0
    with nogil:
        for sentence in range(pool.view.sentence_count):
            count = offsets[sentence + 1] - offsets[sentence]
            costs.resize(count)
            for index in range(count):
                costs[index] = -values[offsets[sentence] + index]
            index = min(rank, (count + 1) // 2, count - 1)
            partial_sort(costs.data(), costs.data() + index + 1, costs.data() + count)
            total += costs[index] - costs[0]
    return total / pool.view.sentence_count
