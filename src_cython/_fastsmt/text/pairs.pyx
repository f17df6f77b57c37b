"""Lines that each hold a sentence pair: `source<tab>target` or `source ||| target`."""

from libc.stdint cimport int32_t
from libc.string cimport memchr, memcmp

from _fastsmt.support.arrays cimport array_data
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, is_separator, line_at, next_token
)

import numpy as np

from _fastsmt.support.errors import InputError


cdef inline Py_ssize_t find_tab(Text line) noexcept nogil:
    cdef const char* tab = <const char*>memchr(line.data, c"\t", line.size)
    return tab - line.data if tab != NULL else -1


cdef Py_ssize_t find_bars(Text line) noexcept nogil:
    """Where the first `|||` that stands alone is, or else the first of any kind, or -1."""
    cdef Py_ssize_t position
    cdef Text rest = line, token
    if memchr(line.data, c"|", line.size) == NULL:
        return -1
    while next_token(&rest, &token):
        if token.size == 3 and memcmp(token.data, b"|||", 3) == 0:
            return token.data - line.data
    for position in range(line.size - 2):
        if memcmp(line.data + position, b"|||", 3) == 0:
            return position
    return -1


cdef bint cut_at_tab(Text line, Text* source, Text* target) noexcept nogil:
    cdef Py_ssize_t tab = find_tab(line)
    if tab < 0:
        return False
    source[0] = Text(line.data, tab)
    target[0] = Text(line.data + tab + 1, line.size - tab - 1)
    tab = find_tab(target[0])
    if tab >= 0:
        target.size = tab
    return True


cdef bint cut_at_bars(Text line, Text* source, Text* target) noexcept nogil:
    cdef Py_ssize_t end = find_bars(line), start = end + 3
    if end < 0:
        return False
    end -= end > 0 and line.data[end - 1] == c" "
    start += start < line.size and line.data[start] == c" "
    source[0] = Text(line.data, end)
    target[0] = Text(line.data + start, line.size - start)
    return True


def has_more_tabs_than_bars(Lines lines not None):
    cdef Py_ssize_t index, lead = 0
    cdef Text line
    with nogil:
        for index in range(lines.view.count):
            line = line_at(&lines.view, index)
            lead += <int>(find_tab(line) >= 0) - <int>(find_bars(line) >= 0)
    return lead >= 0


def count_cells(Lines lines not None):
    """The number of tab-separated cells on each line, up to the last that has text."""
    counts = np.zeros(lines.view.count, np.int32)
    cdef int32_t* cells = <int32_t*>array_data(counts, "int32")
    cdef Py_ssize_t index, tab
    cdef Text rest
    with nogil:
        for index in range(lines.view.count):
            rest = line_at(&lines.view, index)
            while rest.size and is_separator(rest.data[rest.size - 1]):
                rest.size -= 1
            while rest.size:
                cells[index] += 1
                tab = find_tab(rest)
                if tab < 0:
                    break
                rest = Text(rest.data + tab + 1, rest.size - tab - 1)
    return counts


def split_pairs(Lines lines not None, str name, first_line=1, use_tabs=None):
    """The two sides, cut at the separator that more lines have. A blank line is an empty pair.

    For a later block of a file, `first_line` and `use_tabs` carry on from the earlier ones.
    """
    cdef bint tabs = has_more_tabs_than_bars(lines) if use_tabs is None else use_tabs
    cdef LinesBuilder sources, targets
    cdef Py_ssize_t index
    cdef Text line, source, target
    with nogil:
        for index in range(lines.view.count):
            line = line_at(&lines.view, index)
            if cut_at_tab(line, &source, &target) if tabs else cut_at_bars(line, &source, &target):
                sources.data.append(source.data, source.size)
                targets.data.append(target.data, target.size)
            elif next_token(&line, &source):
                break
            end_line(&sources)
            end_line(&targets)
    if <Py_ssize_t>sources.ends.size() < lines.view.count:
        raise InputError(
            f"{name}, line {first_line + sources.ends.size()}: no separator between source and "
            "target; use a tab on every line, or ||| on every line, or give two files"
        )
    return finish_lines(&sources), finish_lines(&targets)
