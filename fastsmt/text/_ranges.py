"""eBible's `<range>` lines, each of which says that its verse is part of the line before."""

import re
from functools import partial
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from fastsmt.text._rows import warn

Each = TypeVar("Each", bound=tuple[Lines, ...])

_MARK = re.compile(rb"<range>[ \t]*\n")


def find_ranges(lines: Lines) -> NDArray[np.bool_]:
    """Which lines are only the mark."""
    marked = np.zeros(len(lines), bool)
    starts = np.array([match.start() for match in _MARK.finditer(lines.data)], np.int64)
    for index in (np.searchsorted(lines.offsets, starts, "right") - 1).tolist():
        marked[index] = lines[index].strip() == "<range>"
    return marked


def join_ranges(sides: Each, name: str) -> Each:
    """Join each line that is marked on any side to the line before it, on every side."""
    marks = [find_ranges(lines) for lines in sides]
    joined = np.logical_or.reduce(marks)
    if not (count := int(joined.sum())):
        return sides
    warn(f"{name}: joined {count:,} <range> line{'s' * (count != 1)} with the verse before")
    return cast(Each, tuple(map(partial(_join, joined), sides, marks)))


def _join(joined: NDArray[np.bool_], lines: Lines, marked: NDArray[np.bool_]) -> Lines:
    verses: list[list[str]] = []
    for line, is_mark, continues in zip(lines, marked.tolist(), joined.tolist(), strict=True):
        if not continues or not verses:
            verses.append([])
        if line and not is_mark:
            verses[-1].append(line)
    return Lines.from_strings(map(" ".join, verses))
