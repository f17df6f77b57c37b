"""A parallel corpus block by block, in bounded memory."""

import os
from collections.abc import Iterator, Sequence

import numpy as np

from _fastsmt.text.lines import Lines
from _fastsmt.text.pairs import has_more_tabs_than_bars, split_pairs
from fastsmt._support.checks import PathLike, check_languages
from fastsmt.text._chunks import path_name
from fastsmt.text._lines import cut_lines, numbered
from fastsmt.text._reader import (
    PairSource,
    TextSource,
    check_same_length,
    open_pair_file,
    read_parallel,
    side_names,
    stream_lines,
)


def stream_parallel(
    source: PairSource,
    target: TextSource | None = None,
    *,
    encoding: str | None = None,
    languages: Sequence[str] | None = None,
) -> Iterator[tuple[Lines, Lines]]:
    """The pairs of `read_parallel`, as they arrive. TMX and Python lists come as one block."""
    languages = check_languages(languages)
    if isinstance(source, str | os.PathLike):
        if target is None:
            return _stream_pair_file(source, encoding, languages)
        return _stream_sides(source, target, encoding)
    return iter([read_parallel(source, target, encoding=encoding)])


def _stream_pair_file(
    path: PathLike, encoding: str | None, languages: Sequence[str] | None
) -> Iterator[tuple[Lines, Lines]]:
    """The first block that has any words decides between tabs and bars."""
    name = path_name(path)
    is_tmx, chunks, encoding = open_pair_file(path, encoding)
    if is_tmx:
        from fastsmt.text._tmx import read_tmx

        yield read_tmx(chunks, name, languages)
        return
    tabs = None
    for lines, first_line in numbered(cut_lines(chunks, name, encoding), 1):
        if tabs is None and lines.count_tokens().any():
            tabs = has_more_tabs_than_bars(lines)
        yield split_pairs(lines, name, first_line, tabs)


def _stream_sides(
    source: TextSource, target: TextSource, encoding: str | None
) -> Iterator[tuple[Lines, Lines]]:
    names, sides = side_names(source, target), (source, target)
    if all(map(_can_be_read_twice, sides)):
        counts = [sum(map(len, stream_lines(side, encoding=encoding))) for side in sides]
        check_same_length(names[0], counts[0], names[1], counts[1])
    streams = [stream_lines(side, encoding=encoding) for side in sides]
    nothing = Lines.from_strings([])
    waiting, lines_done = [nothing, nothing], 0
    while True:
        waiting = [left or next(more, nothing) for left, more in zip(waiting, streams, strict=True)]
        size = min(map(len, waiting))
        if size == 0:
            break
        yield waiting[0].take(np.arange(size)), waiting[1].take(np.arange(size))
        waiting = [lines.take(np.arange(size, len(lines))) for lines in waiting]
        lines_done += size
    counts = [
        lines_done + len(left) + sum(map(len, more))
        for left, more in zip(waiting, streams, strict=True)
    ]
    check_same_length(names[0], counts[0], names[1], counts[1])


def _can_be_read_twice(source: TextSource) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    return os.path.isfile(source) and not os.fspath(source).startswith("/dev/")
