"""Whole arrays to and from the form of packed_bits.pxd."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.packed_bits cimport BitWriter, finish_bits, packed_size, read_bits, write_bits

import numpy as np


def pack_bits(numbers, int32_t width):
    """`numbers` is an array of uint32, each of which must fit in `width` bits."""
    cdef const uint32_t* values = <const uint32_t*>array_data(numbers, "uint32")
    cdef int64_t index, count = numbers.size
    packed = np.zeros(packed_size(count, width), "uint8")
    cdef BitWriter writer = BitWriter(<uint8_t*>array_data(packed, "uint8"), 0, 0)
    with nogil:
        for index in range(count):
            write_bits(&writer, values[index], width)
        finish_bits(&writer)
    return packed


def unpack_bits(packed, int64_t count, int32_t width):
    if not (0 < width <= 32 and count >> 40 == 0 and packed.size == packed_size(count, width)):
        raise ValueError("a packed array has the wrong size")
    cdef const uint8_t* data = <const uint8_t*>array_data(packed, "uint8")
    numbers = np.empty(count, "uint32")
    cdef uint32_t* values = <uint32_t*>array_data(numbers, "uint32")
    cdef int64_t index
    with nogil:
        for index in range(count):
            values[index] = read_bits(data, index * width, width)
    return numbers
