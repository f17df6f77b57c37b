# cython: wraparound=True
"""Many lines of text in one buffer: the form in which stages hand text to each other."""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memchr
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.capacity cimport MOST_ITEMS, check_count
from _fastsmt.support.hashing cimport hash_bytes

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError


cdef class Lines:
    """An immutable sequence of lines. `data` is their UTF-8, ready to be written to a file."""

    def __cinit__(self, bytes data not None, offsets):
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        if offsets[0] != 0 or offsets[-1] != len(data) or (offsets[1:] <= offsets[:-1]).any():
            raise InputError("the offsets do not cut the text into lines")
        if len(data) > MOST_ITEMS:
            check_count(np.diff(offsets).max(), b"bytes in one line")
        self.data = data
        self.offsets = offsets
        self.view.data = data
        self.view.count = len(offsets) - 1

    def __reduce__(self):
        return Lines, (self.data, self.offsets)

    @staticmethod
    def from_bytes(bytes data not None):
        """Cut valid UTF-8 at its line feeds. The last line need not end in one."""
        if data and not data.endswith(b"\n"):
            data += b"\n"
        cdef vector[int64_t] offsets
        cdef const char* start = data
        cdef int64_t size = len(data), offset = 0
        with nogil:
            offsets.push_back(0)
            while offset < size:
                offset = <const char*>memchr(start + offset, c"\n", size - offset) - start + 1
                offsets.push_back(offset)
        return Lines(data, copy_to_array(offsets.data(), offsets.size(), "int64"))

    @staticmethod
    def from_strings(strings):
        """One line for each string, whatever is in it."""
        cdef LinesBuilder builder
        cdef bytes encoded
        for number, line in enumerate(strings, 1):
            if not isinstance(line, str):
                raise ArgumentTypeError(
                    f"expected a list of strings, but item {number} is a {type(line).__name__}"
                )
            try:
                encoded = line.encode()
            except UnicodeEncodeError:
                raise InputError(f"sentence {number} has a lone surrogate character") from None
            builder.data.append(<const char*>encoded, len(encoded))
            end_line(&builder)
        return finish_lines(&builder)

    @staticmethod
    def concatenate(parts):
        """The lines of each part, one part after another."""
        parts = list(parts)
        if len(parts) == 1:
            return parts[0]
        offsets, size = [np.zeros(1, np.int64)], 0
        for part in parts:
            offsets.append(part.offsets[1:] + size)
            size += len(part.data)
        return Lines(b"".join([part.data for part in parts]), np.concatenate(offsets))

    def __len__(self):
        return self.view.count

    def __getitem__(self, Py_ssize_t index):
        if not 0 <= index < self.view.count:
            raise IndexError(index)
        cdef Text line = line_at(&self.view, index)
        return PyUnicode_DecodeUTF8(<char*>line.data, line.size, "replace")

    def __iter__(self):
        return iter([self[index] for index in range(self.view.count)])

    def take(self, indices):
        """The lines at `indices`, in that order."""
        indices = np.ascontiguousarray(indices, np.int64)
        cdef const int64_t* chosen = <const int64_t*>array_data(indices, "int64")
        cdef Py_ssize_t count = len(indices), index
        cdef LinesBuilder builder
        cdef Text line
        if count and not 0 <= indices.min() <= indices.max() < self.view.count:
            raise IndexError("no such line")
        with nogil:
            for index in range(count):
                line = line_at(&self.view, chosen[index])
                builder.data.append(line.data, line.size)
                end_line(&builder)
        return finish_lines(&builder)

    def hashes(self):
        """64 bits for each line, the same on every machine."""
        hashes = np.zeros(self.view.count, np.uint64)
        cdef uint64_t* values = <uint64_t*>array_data(hashes, "uint64")
        cdef Py_ssize_t index
        cdef Text line
        with nogil:
            for index in range(self.view.count):
                line = line_at(&self.view, index)
                values[index] = hash_bytes(line.data, line.size)
        return hashes

    def count_tokens(self):
        """The number of tokens on each line."""
        counts = np.zeros(self.view.count, np.int32)
        cdef int32_t* tokens = <int32_t*>array_data(counts, "int32")
        cdef Py_ssize_t index
        cdef Text rest, token
        with nogil:
            for index in range(self.view.count):
                rest = line_at(&self.view, index)
                while next_token(&rest, &token):
                    tokens[index] += 1
        return counts


cdef Lines finish_lines(LinesBuilder* builder):
    """Copy the finished lines out, and leave the builder empty."""
    builder.ends.insert(builder.ends.begin(), 0)
    offsets = copy_to_array(builder.ends.data(), builder.ends.size(), "int64")
    cdef bytes data = builder.data
    builder.ends.clear()
    builder.data.clear()
    return Lines(data, offsets)
