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
from _fastsmt.text.pairs import split_pairs
from fastsmt._support._api import PathLike
from fastsmt.text._chunks import HEAD_SIZE, WORKBOOKS, path_name, peek, read_chunks
from fastsmt.text._direction import KnownText, runs_backward, warn_of_direction
from fastsmt.text._encodings import to_utf8
from fastsmt.text._lines import check_line_sizes, cut_lines
from fastsmt.text._rows import Choice, Columns, Pairs, Row, Sides, warn
from fastsmt.text._slips import find_slip, warn_of_slip

# A string is always a path, and `-` is standard input.
TextSource: TypeAlias = PathLike | Iterable[str] | Lines
PairSource: TypeAlias = TextSource | Iterable[Sequence[str]]

_STRINGS_PER_BLOCK = 8192
_TMX_START = rb"\s*<(tmx[\s>]|[?!](?s:.*)<tmx[\s>]|!DOCTYPE\s+tmx|\?xml(?s:.*)<!DOCTYPE\s+tmx)"
_XLIFF_START = rb"\s*(<[?!](?s:.*))?<xliff[\s>]"
_PO_START = rb'(?:[ \t]*(?:#[^\n]*|\r)?\n)*(?:msgid|msgctxt)[ \t]+"'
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
    columns: Columns | None = None,
) -> Sides:
    """The two sides of a corpus, from two sources or from one of pairs."""
    return read_pairs(source, target, encoding, Choice.of(languages, columns)).sides


def read_pairs(
    source: PairSource,
    target: TextSource | None,
    encoding: str | None,
    choice: Choice,
    known: KnownText | None = None,
) -> Pairs:
    """A whole corpus, with what its file says of itself.

    Where there is already a corpus or a model, `known` has its words, which show the direction.
    """
    blocks = list(_blocks_of_pairs(source, target, encoding, choice, whole=True))
    pairs = _concatenated(blocks)
    name = source_name(source, "the corpus")
    if target is not None:
        names = name, source_name(target, "its target")
        for each, lines in zip(names, pairs.sides, strict=True):
            _warn_if_csv(each, lines)
        warn_of_slip(*pairs.sides, " and ".join(names))
    elif pairs.can_slip:
        for block in blocks:
            warn_of_slip(*block.sides, block.name or name, block.lines)
    return pairs if known is None else _facing_forward(pairs, name, choice, known)


def stream_parallel(
    source: PairSource,
    target: TextSource | None = None,
    *,
    encoding: str | None = None,
    languages: Sequence[str] | None = None,
    columns: Columns | None = None,
) -> Iterator[Sides]:
    """The pairs of `read_parallel`, as they arrive. Only text files come in several blocks."""
    choice, whole = Choice.of(languages, columns), not _is_path(source)
    return (each.sides for each in _blocks_of_pairs(source, target, encoding, choice, whole=whole))


def read_literal_pairs(path: PathLike, encoding: str | None) -> Sides:
    """A pair for each line, as other tools read them: no row is a header, and no cell is an id."""
    name = path_name(path)
    kind, chunks, encoding = _open_pair_file(path, encoding)
    if kind != "text":
        return _concatenated(list(_read_opened(name, kind, chunks, encoding, Choice(), True))).sides
    return split_pairs(Lines.concatenate(cut_lines(chunks, name, encoding)), name)


def read_table(path: PathLike, encoding: str | None, choice: Choice) -> Iterator[Pairs]:
    """The pairs of a table, with their lines."""
    kind, chunks, encoding = _open_pair_file(path, encoding)
    if kind == "tmx":
        raise InputError(f"{path_name(path)} is a TMX file: give a table of two columns here")
    return _read_opened(path_name(path), kind, chunks, encoding, choice, True)


def read_target_text(
    source: TextSource, encoding: str | None, choice: Choice, known: KnownText
) -> Lines:
    """All the lines of `source`, or the target side if it is a TMX, PO or XLIFF file."""
    if not isinstance(source, str | os.PathLike):
        return read_lines(source)
    name = path_name(source)
    kind, chunks, encoding = _open_pair_file(source, encoding, may_be_workbook=False)
    if kind == "tmx":
        from fastsmt.text._tmx import read_tmx

        memory = read_tmx(chunks, name, choice, may_be_monolingual=True)
        return (
            _facing_forward(memory, name, choice, known).target
            if memory.languages
            else memory.target
        )
    if kind != "text":
        return _read_catalogues([(name, kind, chunks, encoding)], name, choice).target
    return Lines.concatenate(cut_lines(chunks, name, encoding))


def check_same_length(name_a: str, count_a: int, name_b: str, count_b: int, hint: str = "") -> None:
    if count_a != count_b:
        raise InputError(
            f"{name_a} has {count_a} line{'s' * (count_a != 1)} but {name_b} has {count_b}; "
            f"they must match line for line{hint}"
        )


def check_same_lines(name_a: str, a: Lines, name_b: str, b: Lines) -> None:
    """`check_same_length`, which also says where the two part if the lines show it."""
    if len(a) == len(b):
        return
    name, longer = (name_a, a) if len(a) > len(b) else (name_b, b)
    common, hint = min(len(a), len(b)), ""
    if not longer.data[longer.offsets[common] :].strip():
        hint = f". {name} has only blank lines after line {common}: delete them"
    elif slip := find_slip(*(lines.take(np.arange(common)) for lines in (a, b))):
        hint = f". They seem to part at about line {slip.start + 1}"
    check_same_length(name_a, len(a), name_b, len(b), hint)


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
    choice: Choice,
    *,
    whole: bool,
) -> Iterator[Pairs]:
    """Every pair of a corpus. With `whole`, a text file is read to its end first."""
    if target is not None:
        choice.check_no_columns()
        return (Pairs(*sides) for sides in _join_sides([source, target], encoding, whole))
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):
        from fastsmt.text._catalogues import files_in

        opened = (
            (path, *_open_pair_file(path, encoding)) for path in files_in(os.fsdecode(source))
        )
        return iter([_read_catalogues(opened, path_name(source), choice)])
    if isinstance(source, str | os.PathLike):
        return _read_opened(path_name(source), *_open_pair_file(source, encoding), choice, whole)
    return _split_pair_list(list(items_of(source)), choice)


def _concatenated(blocks: list[Pairs]) -> Pairs:
    if len(blocks) == 1:
        return blocks[0]
    source, target = (Lines.concatenate(block.sides[side] for block in blocks) for side in (0, 1))
    return Pairs(source, target, width=blocks[0].width if blocks else 0)


def _warn_if_csv(name: str, lines: Lines) -> None:
    if name.lower().endswith(".csv") and re.search(rb'(?m)^"|[,;]\S', lines.data[:HEAD_SIZE]):
        warn(
            f"{name} is read as one sentence a line, so its quotation marks and separators are "
            "text; to have it read as a table, put both languages in one file and give only that"
        )


def _facing_forward(pairs: Pairs, name: str, choice: Choice, known: KnownText) -> Pairs:
    """Pairs are turned round where the user did not choose their direction, and else warned of."""
    if (pairs.languages and choice.languages) or not runs_backward(pairs.sides, known):
        return pairs
    if pairs.languages:
        target, source = pairs.languages
        warn(f"{name} is read from {source} to {target}: its words show that this is the way round")
        return Pairs(pairs.target, pairs.source, languages=(source, target))
    if pairs.width and choice.columns and choice.inherited_width:
        warn(f"{name} is read with its columns the other way round, as its words show it must be")
        return Pairs(pairs.target, pairs.source)
    warn_of_direction(name)
    return pairs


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
        check_same_lines(names[0], sources, names[1], targets)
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
    path: PathLike, encoding: str | None, *, may_be_workbook: bool = True
) -> tuple[str, Iterator[bytes], str | None]:
    """Its kind ("text", "tmx", "po", "xliff" or "workbook"), its chunks, and their encoding."""
    head, chunks = peek(read_chunks(path, may_be_workbook=may_be_workbook), _shows_format)
    if may_be_workbook and head.startswith(WORKBOOKS):
        return "workbook", chunks, None
    if encoding is None and (declared := re.match(_XML_ENCODING, head)):
        encoding = declared[1].decode()
    elif encoding is None and re.match(_PO_START, head[:HEAD_SIZE]):
        from fastsmt.text._po import declared_charset

        encoding = declared_charset(head)
    head, chunks = peek(to_utf8(chunks, path_name(path), encoding), _shows_format)
    starts = {"tmx": _TMX_START, "xliff": _XLIFF_START, "po": _PO_START}
    kinds = (kind for kind, start in starts.items() if re.match(start, head))
    return next(kinds, "text"), chunks, encoding


def _read_catalogues(
    files: Iterable[tuple[str, str, Iterator[bytes], str | None]], name: str, choice: Choice
) -> Pairs:
    from fastsmt.text._catalogues import pairs_of
    from fastsmt.text._po import read_po
    from fastsmt.text._xliff import read_xliff

    choice.check_no_columns()
    catalogues = []
    for path, kind, chunks, encoding in files:
        if kind == "xliff" or (kind != "po" and not path.lower().endswith(".po")):
            catalogues += read_xliff(chunks, path)
        else:
            lines = Lines.concatenate(cut_lines(chunks, path, encoding))
            catalogues.append(read_po(lines.data.decode(), path))
    return pairs_of(catalogues, name, choice)


def _read_opened(
    name: str, kind: str, chunks: Iterator[bytes], encoding: str | None, choice: Choice, whole: bool
) -> Iterator[Pairs]:
    from fastsmt.text._table import read_sheets, read_text_table

    if kind == "tmx":
        from fastsmt.text._tmx import read_tmx

        choice.check_no_columns()
        yield read_tmx(chunks, name, choice)
    elif kind in ("po", "xliff"):
        yield _read_catalogues([(name, kind, chunks, encoding)], name, choice)
    elif kind == "workbook":
        from fastsmt.text._workbook import read_workbook

        yield from read_sheets(read_workbook(chunks, name), name, choice)
    else:
        blocks = cut_lines(chunks, name, encoding)
        yield from read_text_table(
            iter([Lines.concatenate(blocks)]) if whole else blocks, name, choice
        )


def _split_pair_list(pairs: list[Any], choice: Choice) -> Iterator[Pairs]:
    """A list is a table, with headings and further columns, only if columns are asked for."""
    is_table = choice.columns is not None and choice.inherited_width is None
    if all(isinstance(pair, str) for pair in pairs):
        from fastsmt.text._table import read_text_table

        lines = read_lines(pairs)
        if is_table:
            return read_text_table(iter([lines]), "the input", choice)
        return iter([Pairs(*split_pairs(lines, "the input"))])
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, tuple | list) or (len(pair) != 2 and not is_table):
            raise ArgumentTypeError(
                f"expected a list of (source, target) pairs, but item {number} is not a pair"
            )
    if is_table:
        from fastsmt.text._table import read_rows

        rows = [Row.of(number, pair) for number, pair in enumerate(pairs, 1)]
        return iter([read_rows(rows, "the input", choice)])
    return iter(
        [Pairs(read_lines(pair[0] for pair in pairs), read_lines(pair[1] for pair in pairs))]
    )
