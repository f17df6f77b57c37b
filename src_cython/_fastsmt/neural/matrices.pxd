# Products of matrices, and the few other sums that a network needs.

from libc.stdint cimport int32_t
from libc.string cimport memcpy

from _fastsmt.support.lanes cimport LANES, Lanes, add_lanes, load, repeat


cdef enum:
    STRIP = 64                     # a product's columns are a multiple of this


cdef extern from "_fastsmt/neural/matrices.h" nogil:
    ctypedef struct Matrix "FastsmtMatrix":
        const float* values
        Py_ssize_t row_step, column_step

    void multiply "fastsmt_multiply"(
        Matrix left, Matrix right, float* product, int rows, int depth, int columns
    ) noexcept


cdef inline Matrix by_rows(const float* values, Py_ssize_t width) noexcept nogil:
    cdef Matrix matrix
    matrix.values, matrix.row_step, matrix.column_step = values, width, 1
    return matrix


cdef inline Matrix transposed(const float* values, Py_ssize_t width) noexcept nogil:
    cdef Matrix matrix
    matrix.values, matrix.row_step, matrix.column_step = values, 1, width
    return matrix


cdef inline void add_to(float* sums, const float* terms, float factor, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        sums[index] += factor * terms[index]


cdef inline float dot(const float* one, const float* other, int count) noexcept nogil:
    """`count` is a multiple of LANES."""
    cdef Lanes sums = repeat(0)
    cdef int index
    for index in range(count // LANES):
        sums = sums + load(one + LANES * index) * load(other + LANES * index)
    return add_lanes(sums)


cdef inline float positive_part(float value) noexcept nogil:
    """Without a comparison of floats, which would keep a loop from being vectorised."""
    cdef int32_t bits = 0
    memcpy(&bits, &value, 4)
    bits &= ~(bits >> 31)
    memcpy(&value, &bits, 4)
    return value


cdef inline float quick_exp(float value) noexcept nogil:
    """exp(value / 256), squared eight times. It is the same on every processor."""
    cdef float step = (positive_part(value + <float>40) - <float>40) * <float>(1.0 / 256)
    value = <float>1 + step + <float>0.5 * step * step
    value *= value
    value *= value
    value *= value
    value *= value
    value *= value
    value *= value
    value *= value
    return value * value
