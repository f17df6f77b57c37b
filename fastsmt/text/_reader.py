"""The one reader of text: paths, standard input and lists of sentences, alone or in parallel."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.lines import Lines
from _fastsmt.text.pairs import has_more_tabs_than_bars, split_pairs
from fastsmt._support._api import PathLike, check_languages
from fastsmt.text._chunks import HEAD_SIZE, path_name, peek, read_chunks
from fastsmt.text._encodings import to_utf8
from fastsmt.text._lines import check_line_sizes, cut_lines, numbered

# A string is always a path, and `-` is standard input.
TextSource: TypeAlias = PathLike | Iterable[str] | Lines
PairSource: TypeAlias = TextSource | Iterable[Sequence[str]]
Sides: TypeAlias = tuple[Lines, Lines]  # source and target, line for line

_STRINGS_PER_BLOCK = 8192
_WORD = re.compile(rb"[^ \t\n]")
_TMX_START = rb"\s*<(tmx[\s>]|[?!](?s:.*)<tmx[\s>]|!DOCTYPE\s+tmx|\?xml(?s:.*)<!DOCTYPE\s+tmx)"
_XML_ENCODING = rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)"""


def source_name(source: object, default: str = "the input") -> str:
    """What to call `source` in a message."""
    return path_name(source) if isinstance(source, str | os.PathLike) else default


def stream_lines(source: TextSource, *, encoding: str | None = None) -> Iterator[Lines]:
    """Blocks of lines, of about 1 MiB. A pipe gives what has arrived, without waiting for more."""
    if isinstance(source, Lines):
        return iter([source] if len(source) else [])
    if isinstance(source, str | os.PathLike):
        name = path_name(source)
        blocks = cut_lines(to_utf8(read_chunks(source), name, encoding), name, encoding)
        return _unless_tmx(blocks, name)
    return _stream_strings(items_of(source))


def read_lines(source: TextSource, *, encoding: str | None = None) -> Lines:
    """All the lines of `source`."""
    if isinstance(source, Lines):
        return source
    return Lines.concatenate(stream_lines(source, encoding=encoding))


def read_parallel(
    source: PairSource,
    target: TextSource | None = None,
    *,
    encoding: str | None = None,
    languages: Sequence[str] | None = None,
) -> Sides:
    """The two sides of a corpus, from two sources or from one of pairs."""
    [sides] = _blocks_of_pairs(source, target, encoding, check_languages(languages), whole=True)
    return sides


def stream_parallel(
    source: PairSource,
    target: TextSource | None = None,
    *,
    encoding: str | None = None,
    languages: Sequence[str] | None = None,
) -> Iterator[Sides]:
    """The pairs of `read_parallel`, as they arrive. TMX and Python lists come as one block."""
    whole = not _is_path(source)
    return _blocks_of_pairs(source, target, encoding, check_languages(languages), whole=whole)


def read_target_text(
    source: TextSource, *, encoding: str | None = None, languages: Sequence[str] | None = None
) -> Lines:
    """All the lines of `source`, or the target side if it is a TMX file."""
    if not isinstance(source, str | os.PathLike):
        return read_lines(source)
    name = path_name(source)
    is_tmx, chunks, encoding = _open_pair_file(source, encoding)
    if is_tmx:
        from fastsmt.text._tmx import read_tmx

        return read_tmx(chunks, name, languages)[1]
    return Lines.concatenate(cut_lines(chunks, name, encoding))


def check_same_length(name_a: str, count_a: int, name_b: str, count_b: int) -> None:
    if count_a != count_b:
        raise InputError(
            f"{name_a} has {count_a} line{'s' * (count_a != 1)} but {name_b} has {count_b}; "
            "they must match line for line"
        )


def items_of(source: object) -> Iterator[Any]:
    """Iterate over a list or the like; refuse what has no order or would give numbers."""
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray | Mapping | Set):
        raise ArgumentTypeError(
            f"expected a path or a list of sentences, not {type(source).__name__}"
        )
    return iter(source)


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _unless_tmx(blocks: Iterator[Lines], name: str) -> Iterator[Lines]:
    for first in islice(blocks, 1):
        if re.match(_TMX_START, first.data[:HEAD_SIZE]):
            raise InputError(
                f"{name} is a TMX file, which holds both sides: give it alone where sentence "
                "pairs are taken, and plain text here"
            )
        yield first
    yield from blocks


def _stream_strings(strings: Iterator[Any]) -> Iterator[Lines]:
    """A line for each string, less the line end that iterating over a file leaves on it."""
    done = 0
    while block := list(islice(strings, _STRINGS_PER_BLOCK)):
        try:
            has_line_ends = "\n" in "".join(block)
        except TypeError:
            index = [isinstance(line, str) for line in block].index(False)
            raise ArgumentTypeError(
                f'expected a list of strings such as ["a sentence", ...], '
                f"but item {done + index + 1} is of type {type(block[index]).__name__}"
            ) from None
        if has_line_ends:
            block = [line[:-1].removesuffix("\r") if line[-1:] == "\n" else line for line in block]
        lines = Lines.from_strings(block)
        check_line_sizes(lines, done)
        done += len(block)
        yield lines


def _shows_format(head: bytes) -> bool:
    """Whether the start of a file is enough to tell TMX. A pipe may send one line and wait."""
    return len(head) >= HEAD_SIZE or (b"\n" in head and not re.match(rb"\s*<[?!]", head))


def _blocks_of_pairs(
    source: PairSource,
    target: TextSource | None,
    encoding: str | None,
    languages: Sequence[str] | None,
    *,
    whole: bool,
) -> Iterator[Sides]:
    """Every pair of a corpus. With `whole` there is exactly one block, even if it is empty."""
    if target is not None:
        return _join_sides([source, target], encoding, whole)
    if isinstance(source, str | os.PathLike):
        return _split_pair_file(source, encoding, languages, whole)
    return iter([_split_pair_list(list(items_of(source)))])


def _join_sides(sides: list[Any], encoding: str | None, whole: bool) -> Iterator[Sides]:
    names = source_name(sides[0], "the source"), source_name(sides[1], "the target")
    if names.count(path_name("-")) == 2:
        raise InputError("only one side can come from standard input; or give one file of pairs")

    def check_counts(source_count: int, target_count: int) -> None:
        check_same_length(names[0], source_count, names[1], target_count)

    if whole:
        # A thread that waits for the keyboard could not be interrupted.
        threads = 2 if all(map(_is_path, sides)) and path_name("-") not in names else 1
        sources, targets = map_in_order(partial(read_lines, encoding=encoding), sides, threads)
        check_counts(len(sources), len(targets))
        yield sources, targets
        return
    if all(map(_can_be_read_twice, sides)):  # so that a mismatch is found before any output
        check_counts(*(sum(map(len, stream_lines(side, encoding=encoding))) for side in sides))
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
    rests = zip(waiting, streams, strict=True)
    check_counts(*(lines_done + len(left) + sum(map(len, more)) for left, more in rests))


def _can_be_read_twice(source: Any) -> bool:
    return _is_path(source) and os.path.isfile(source) and not os.fspath(source).startswith("/dev/")


def _open_pair_file(
    path: PathLike, encoding: str | None
) -> tuple[bool, Iterator[bytes], str | None]:
    """Whether a file of pairs is TMX, its chunks as UTF-8, and the encoding that they had."""
    head, chunks = peek(read_chunks(path), _shows_format)
    if encoding is None and (declared := re.match(_XML_ENCODING, head)):
        encoding = declared[1].decode()
    head, chunks = peek(to_utf8(chunks, path_name(path), encoding), _shows_format)
    return re.match(_TMX_START, head) is not None, chunks, encoding


def _split_pair_file(
    path: PathLike, encoding: str | None, languages: Sequence[str] | None, whole: bool
) -> Iterator[Sides]:
    """The first block that has any words decides between tabs and bars."""
    name = path_name(path)
    is_tmx, chunks, encoding = _open_pair_file(path, encoding)
    if is_tmx:
        from fastsmt.text._tmx import read_tmx

        yield read_tmx(chunks, name, languages)
        return
    blocks, tabs = cut_lines(chunks, name, encoding), None
    for lines, first_line in numbered([Lines.concatenate(blocks)] if whole else blocks, 1):
        if tabs is None and _WORD.search(lines.data):
            tabs = has_more_tabs_than_bars(lines)
        yield split_pairs(lines, name, first_line, tabs)


def _split_pair_list(pairs: list[Any]) -> Sides:
    if all(isinstance(pair, str) for pair in pairs):
        return split_pairs(read_lines(pairs), "the input")
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ArgumentTypeError(
                f"expected a list of (source, target) pairs, but item {number} is not a pair"
            )
    return read_lines(pair[0] for pair in pairs), read_lines(pair[1] for pair in pairs)
