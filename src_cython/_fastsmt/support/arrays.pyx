"""The border between numpy arrays and C memory."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.string cimport memcpy

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError


cdef extern from "<exception>" namespace "std":
    int uncaught_exceptions()


def prepare_thread():
    """Have the C++ runtime set up this thread's record of exceptions, which it does on first use.

    If that use were to report that memory has run out, the process would abort for want of more.
    """
    return uncaught_exceptions()


prepare_thread()


cdef object copy_to_array(const void* data, Py_ssize_t count, str dtype):
    """A new one-dimensional array of the `count` items at `data`."""
    array = np.empty(count, dtype)
    cdef void* destination = <void*>array_data(array, dtype)
    cdef size_t size = array.nbytes
    if size:
        with nogil:
            memcpy(destination, data, size)
    return array


cdef const void* array_data(object array, str dtype) except? NULL:
    """The first item of a contiguous array, good for as long as the caller keeps the array."""
    cdef Py_buffer buffer
    if not (isinstance(array, np.ndarray) and array.dtype == dtype and array.flags.c_contiguous):
        raise ArgumentTypeError(f"expected a contiguous array of {dtype}")
    PyObject_GetBuffer(array, &buffer, PyBUF_C_CONTIGUOUS)
    cdef const void* data = buffer.buf
    PyBuffer_Release(&buffer)
    return data
