# The n-best pool as the optimisers' kernels see it, and the scores of its hypotheses.

from libc.stdint cimport int32_t, int64_t

from _fastsmt.metrics.formula cimport Formula


cdef struct SparseView:
    const int64_t* offsets         # where each hypothesis's entries begin, and the last one's end
    const int32_t* ids             # an id may repeat within a hypothesis: the values add up
    const float* values
    Py_ssize_t width               # features


cdef struct PoolView:
    const float* features          # feature by feature: `size` values of each
    const double* counts           # hypothesis by hypothesis: `width` counts of each
    const int64_t* offsets         # sentence_count + 1 of them; no sentence is without hypotheses
    Py_ssize_t size                # hypotheses
    Py_ssize_t sentence_count
    Py_ssize_t feature_count       # dense ones, whose weights come before the sparse ones'
    Py_ssize_t width
    SparseView sparse


cdef class Pool:
    cdef readonly object features
    cdef readonly object counts
    cdef readonly object offsets
    cdef readonly Formula formula
    cdef readonly object sparse
    cdef readonly Py_ssize_t weight_count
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
    if pool.sparse.width:
        for index in range(stop - start):
            scores[index] += sparse_score(&pool.sparse, weights + pool.feature_count, start + index)


cdef inline double sparse_score(
    const SparseView* sparse, const double* weights, int64_t hypothesis
) noexcept nogil:
    cdef double score = 0
    cdef int64_t entry
    for entry in range(sparse.offsets[hypothesis], sparse.offsets[hypothesis + 1]):
        score += weights[sparse.ids[entry]] * sparse.values[entry]
    return score


cdef inline void add_sparse_values(
    const SparseView* sparse, int64_t hypothesis, double factor, double* sums
) noexcept nogil:
    cdef int64_t entry
    for entry in range(sparse.offsets[hypothesis], sparse.offsets[hypothesis + 1]):
        sums[sparse.ids[entry]] += factor * sparse.values[entry]
