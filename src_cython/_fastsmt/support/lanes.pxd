# Rows of floats that are padded to a multiple of LANES, and worked on LANES at a time.

from libc.stdint cimport int32_t


cdef enum:
    LANES = 8


cdef extern from "_fastsmt/support/lanes.h" nogil:
    cdef cppclass Lanes "FastsmtLanes":
        Lanes operator+(Lanes)
        Lanes operator*(Lanes)

    Lanes load "fastsmt_load"(const float* values) noexcept
    void store "fastsmt_store"(float* values, Lanes lanes) noexcept
    Lanes repeat "fastsmt_repeat"(float value) noexcept
    float add_lanes "fastsmt_add_lanes"(Lanes lanes) noexcept
    # A bit for each of LANES values, set if it is above `least`.
    unsigned lanes_above "fastsmt_lanes_above"(const float* values, float least) noexcept
    void transpose_square "fastsmt_transpose"(
        const float* square, int step, float* transposed, int transposed_step
    ) noexcept


cdef inline int32_t padded(int32_t length) noexcept nogil:
    return (length + LANES - 1) // LANES * LANES


cdef inline void transpose(
    const float* matrix, int32_t rows, int32_t columns, float* transposed
) noexcept nogil:
    """Both sizes are multiples of LANES."""
    cdef int32_t row, column
    for row in range(rows // LANES):
        for column in range(columns // LANES):
            transpose_square(
                matrix + LANES * (row * columns + column), columns,
                transposed + LANES * (column * rows + row), rows,
            )
