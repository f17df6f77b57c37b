# cython: wraparound=True
"""The word links of a corpus as flat arrays, and their `i-j` text form."""

from libc.stdint cimport INT32_MAX, int32_t, int64_t
from libcpp.algorithm cimport sort

from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.numbers cimport append_dashed, parse_dashed
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)

import numpy as np

from _fastsmt.support.errors import InputError


cdef class Links:
    """For each sentence pair, its (source, target) word positions, in order and none twice."""

    def __cinit__(self, positions, offsets):
        self.view.links = <const Link*>array_data(positions, "int32")
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        if offsets[0] != 0 or positions.shape != (offsets[-1], 2) or (np.diff(offsets) < 0).any():
            raise InputError("the offsets do not cut the links into sentence pairs")
        if positions.min(initial=0) < 0:
            raise InputError("a link has a negative position")
        self.view.count = len(offsets) - 1
        self.positions = positions
        self.offsets = offsets

    def __reduce__(self):
        return Links, (self.positions, self.offsets)

    @staticmethod
    def parse(Lines lines not None, str name, first_line=1):
        """Read a line of `i-j` for each pair. `name` is what errors call the text."""
        cdef LinksBuilder builder
        cdef Py_ssize_t index
        cdef Text rest, token
        for index in range(lines.view.count):
            rest = line_at(&lines.view, index)
            while next_token(&rest, &token):
                if not parse_link(token, &builder):
                    shown = token.data[:min(token.size, 40)].decode(errors="replace")
                    raise InputError(
                        f"{name}, line {first_line + index}: {shown!r} is not a link. Write each "
                        "as i-j, a source and a target position counted from 0"
                    )
            end_pair(&builder)
        return finish_links(&builder)

    @staticmethod
    def concatenate(parts):
        """The pairs of each part, one part after another."""
        positions, offsets = [np.zeros((0, 2), np.int32)], [np.zeros(1, np.int64)]
        size = 0
        for part in parts:
            positions.append(part.positions)
            offsets.append(part.offsets[1:] + size)
            size += len(part.positions)
        return Links(np.concatenate(positions), np.concatenate(offsets))

    def __len__(self):
        return self.view.count

    def take(self, indices):
        """The pairs at `indices`, in that order."""
        indices = np.asarray(indices, np.int64)
        starts, counts = self.offsets[:-1][indices], np.diff(self.offsets)[indices]
        offsets = np.append(np.int64(0), np.cumsum(counts))
        chosen = np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])
        return Links(self.positions.take(chosen, axis=0), offsets)

    def to_lists(self):
        """One list of (source, target) for each pair."""
        cdef PairLinks pair
        cdef Py_ssize_t index
        lists = []
        for index in range(self.view.count):
            pair = links_at(&self.view, index)
            lists.append([(link.source, link.target) for link in pair.links[:pair.count]])
        return lists

    def to_lines(self):
        """One line of `i-j` for each pair."""
        cdef LinesBuilder builder
        cdef Py_ssize_t index
        with nogil:
            for index in range(self.view.count):
                write_pair(links_at(&self.view, index), &builder)
        return finish_lines(&builder)


cdef int parse_link(Text token, LinksBuilder* builder) except -1 nogil:
    """Add the link that `token` spells; return whether it spells one."""
    cdef int64_t source = 0, target = 0
    if (
        not parse_dashed(token.data, token.size, &source, &target)
        or max(source, target) >= INT32_MAX
    ):
        return False
    add_link(builder, <int32_t>source, <int32_t>target)
    return True


cdef int write_pair(PairLinks pair, LinesBuilder* builder) except -1 nogil:
    cdef Py_ssize_t index
    for index in range(pair.count):
        if index:
            builder.data.push_back(c" ")
        append_dashed(&builder.data, pair.links[index].source, pair.links[index].target)
    return end_line(builder)


cdef int end_pair(LinksBuilder* builder) except -1 nogil:
    """Order the links added since the last pair ended, and drop their repeats."""
    cdef size_t start = 0 if builder.ends.empty() else builder.ends.back()
    cdef size_t kept = start, index
    cdef Link* links = builder.links.data()
    sort(links + start, links + builder.links.size(), comes_before)
    for index in range(start, builder.links.size()):
        if kept == start or comes_before(links[kept - 1], links[index]):
            links[kept] = links[index]
            kept += 1
    builder.links.resize(kept)
    builder.ends.push_back(kept)
    return 0


cdef Links finish_links(LinksBuilder* builder):
    """Copy the finished pairs out."""
    positions = copy_to_array(builder.links.data(), 2 * builder.links.size(), "int32")
    ends = copy_to_array(builder.ends.data(), builder.ends.size(), "int64")
    return Links(positions.reshape(-1, 2), np.append(np.int64(0), ends))
