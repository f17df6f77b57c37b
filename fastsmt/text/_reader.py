"""The one reader of text: paths, standard input and lists of sentences, alone or in parallel."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError, MissingFileError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.lines import Lines
from _fastsmt.text.pairs import split_pairs
from fastsmt._support.checks import PathLike, check_languages
from fastsmt.text._chunks import HEAD_SIZE, path_name, peek, read_chunks
from fastsmt.text._encodings import to_utf8
from fastsmt.text._gaps import fill_gaps, find_present
from fastsmt.text._lines import check_line_sizes, cut_lines

# A string is always a path, and `-` is standard input.
TextSource: TypeAlias = PathLike | Iterable[str] | Lines
PairSource: TypeAlias = TextSource | Iterable[Sequence[str]]
References: TypeAlias = TextSource | Iterable[TextSource | Sequence[str | None]]

_STRINGS_PER_BLOCK = 8192
_TMX_START = rb"\s*<(tmx[\s>]|[?!](?s:.*)<tmx[\s>]|!DOCTYPE\s+tmx|\?xml(?s:.*)<!DOCTYPE\s+tmx)"
_XML_ENCODING = rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)"""
_REFERENCE_SHAPE = (
    "references are one list with a sentence for each hypothesis, or several such lists: "
    "[[first reference of sentence 1, of sentence 2, ...], [second reference of sentence 1, ...]]"
)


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
    return _stream_strings(_items(source))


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
) -> tuple[Lines, Lines]:
    """The two sides of a corpus, from two sources or from one of pairs."""
    languages = check_languages(languages)
    if target is None:
        if isinstance(source, str | os.PathLike):
            return _read_pair_file(source, encoding, languages)
        return _read_pair_list(list(_items(source)))
    sides: list[Any] = [source, target]
    names = side_names(source, target)
    # A thread that waits for the keyboard could not be interrupted.
    threads = 2 if all(map(_is_path, sides)) and path_name("-") not in names else 1
    sources, targets = map_in_order(
        lambda side: read_lines(side, encoding=encoding), sides, threads
    )
    check_same_length(names[0], len(sources), names[1], len(targets))
    return sources, targets


def read_target_text(
    source: TextSource, *, encoding: str | None = None, languages: Sequence[str] | None = None
) -> Lines:
    """All the lines of `source`, or the target side if it is a TMX file."""
    if not isinstance(source, str | os.PathLike):
        return read_lines(source)
    name = path_name(source)
    is_tmx, chunks, encoding = open_pair_file(source, encoding)
    if is_tmx:
        from fastsmt.text._tmx import read_tmx

        return read_tmx(chunks, name, languages)[1]
    return Lines.concatenate(cut_lines(chunks, name, encoding))


def without_blank_ending(blocks: Iterable[Lines]) -> Iterator[Lines]:
    """The blocks, less the blank lines that an editor may leave at the end of a file."""
    blank_count = 0
    for lines in blocks:
        filled = lines.data.rstrip(b" \t\n")
        if filled:
            if blank_count:
                yield Lines.from_bytes(b"\n" * blank_count)
            count = int(np.searchsorted(lines.offsets, len(filled)))
            yield lines if count == len(lines) else lines.take(np.arange(count))
            blank_count = len(lines) - count
        else:
            blank_count += len(lines)


def side_names(source: object, target: object) -> tuple[str, str]:
    """What to call the two sides of a corpus, if they can be read side by side."""
    names = source_name(source, "the source"), source_name(target, "the target")
    if names.count(path_name("-")) == 2:
        raise InputError("only one side can come from standard input; or give one file of pairs")
    return names


def open_pair_file(
    path: PathLike, encoding: str | None
) -> tuple[bool, Iterator[bytes], str | None]:
    """Whether a file of pairs is TMX, its chunks as UTF-8, and the encoding that they had."""
    head, chunks = peek(read_chunks(path), _shows_format)
    if encoding is None and (declared := re.match(_XML_ENCODING, head)):
        encoding = declared[1].decode()
    head, chunks = peek(to_utf8(chunks, path_name(path), encoding), _shows_format)
    return re.match(_TMX_START, head) is not None, chunks, encoding


def check_same_length(name_a: str, count_a: int, name_b: str, count_b: int) -> None:
    if count_a != count_b:
        raise InputError(
            f"{name_a} has {count_a} line{'s' * (count_a != 1)} but {name_b} has {count_b}; "
            "they must match line for line"
        )


def read_references(
    references: References, count: int, hypotheses_name: str, *, encoding: str | None = None
) -> list[Lines]:
    """Each reference translation of `count` sentences.

    A list of strings is sentences, unless every one of them names a file. Pass `Path` objects
    to have a missing file reported as such. In one of several lists, None is a sentence that
    this reference does not translate.
    """
    read, present = [], []
    for number, reference in enumerate(_each_reference(references, count), 1):
        present.append(find_present(reference, count))
        if isinstance(reference, list | tuple) and not present[-1].all():
            reference = ["" if sentence is None else sentence for sentence in reference]
        try:
            lines = read_lines(reference, encoding=encoding)
        except MissingFileError as error:
            if isinstance(reference, str):
                raise MissingFileError(f"{error}; {_REFERENCE_SHAPE}") from None
            raise
        if len(lines) != count and not _is_path(reference):
            raise InputError(
                f"reference {number} has {len(lines)} sentences but {hypotheses_name} has "
                f"{count}; {_REFERENCE_SHAPE}"
            )
        check_same_length(hypotheses_name, count, source_name(reference), len(lines))
        read.append(lines)
    return fill_gaps(read, np.array(present))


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


def _items(source: object) -> Iterator[Any]:
    """Iterate over a list or the like; refuse what has no order or would give numbers."""
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray | Mapping | Set):
        raise ArgumentTypeError(
            f"expected a path or a list of sentences, not {type(source).__name__}"
        )
    return iter(source)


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


def _read_pair_file(
    path: PathLike, encoding: str | None, languages: Sequence[str] | None
) -> tuple[Lines, Lines]:
    name = path_name(path)
    is_tmx, chunks, encoding = open_pair_file(path, encoding)
    if is_tmx:
        from fastsmt.text._tmx import read_tmx

        return read_tmx(chunks, name, languages)
    return split_pairs(Lines.concatenate(cut_lines(chunks, name, encoding)), name)


def _read_pair_list(pairs: list[Any]) -> tuple[Lines, Lines]:
    if all(isinstance(pair, str) for pair in pairs):
        return split_pairs(read_lines(pairs), "the input")
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ArgumentTypeError(
                f"expected a list of (source, target) pairs, but item {number} is not a pair"
            )
    return read_lines(pair[0] for pair in pairs), read_lines(pair[1] for pair in pairs)


def _each_reference(references: References, count: int) -> list[Any]:
    if isinstance(references, str | os.PathLike | Lines):
        return [references]
    items = list(_items(references))
    if not all(isinstance(item, str) for item in items):
        return items
    are_files = bool(items) and all(
        (os.path.exists(item) and not os.path.isdir(item)) or (item == "-" and len(items) != count)
        for item in items
    )
    return items if are_files else [items]
