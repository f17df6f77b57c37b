from libc.stdint cimport int64_t

from _fastsmt.metrics.formula cimport Formula


cdef struct PoolView:
    const float* features          # feature by feature: `size` values of each
    const double* counts           # hypothesis by hypothesis: `width` counts of each
    const int64_t* offsets         # sentence_count + 1 of them; no sentence is without hypotheses
    Py_ssize_t size                # hypotheses
    Py_ssize_t sentence_count
    Py_ssize_t feature_count
    Py_ssize_t width


cdef class Pool:
    cdef readonly object features
    cdef readonly object counts
    cdef readonly object offsets
    cdef readonly Formula formula
    cdef PoolView view

    cdef const double* weight_data(self, object weights) except NULL


cdef inline const double* counts_of(const PoolView* pool, int64_t hypothesis) noexcept nogil:
    return pool.counts + hypothesis * pool.width


cdef inline void add_model_scores(
    const PoolView* pool, const double* weights, int64_t start, int64_t stop, double* scores
) noexcept nogil:
    """Add features . weights of the hypotheses from `start` to `stop` to `scores[0]` onwards."""
    cdef Py_ssize_t feature, index
    cdef const float* values
    cdef double weight
    for feature in range(pool.feature_count):
        weight = weights[feature]
        if weight != 0:
            values = pool.features + feature * pool.size + start
            for index in range(stop - start):
                scores[index] += weight * values[index]
