"""Reads Moses's text tables into a frozen table.

A line of a phrase table has these columns:

- 1: The source phrase; Up to 32 words. A line with none is skipped.
- 2: The target phrase; Up to 32 words. It may be empty.
- 3: Scores, as probabilities; Any number of them, but the same on every line.
- 4: Links `i-j` from source to target position, counted from 0; Optional.
- 5: Counts of the target, the source and the pair; Optional. Missing counts are 0.
- 6: Sparse features; Must be empty or absent.
- 7: Properties, `{{...}}`; Ignored, and not written again.

Files may be compressed, and their lines may be in any order. A pair that occurs twice is kept
twice.

Scores are held as 32-bit natural logarithms, floored at -100 as in Moses. So a score that is read
and written again can change in its sixth digit, and one at the floor is written as 0.

A reordering table's type, as in moses.ini, has these parts:

- Orientations: `msd`: monotone, swap, discontinuous. `monotonicity`: monotone, other.
- Direction: `backward`: towards the previous phrase. `forward`: towards the next. `bidirectional`:
  both, in that order.
- Condition: `fe`: a line for each pair. `f`: a line for each source phrase, with no target column.

The prefixes `wbe-` and `phrase-` and the suffix `-allff` are accepted. A pair with no reordering
line costs nothing in any orientation, and is written with probabilities of 1. Of two lines for the
same pair, the later one holds.
"""

import itertools
import os
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.assembling import TableAssembler
from _fastsmt.phrases.moses_reading import ReorderingIndex, parse_pairs
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.lines import Lines
from fastsmt._store._api import is_array_file
from fastsmt._support._api import progress
from fastsmt.phrases._reordering import ReorderingType, reordering_columns, stored_positions
from fastsmt.text._api import TextSource, numbered, source_name, stream_lines

_PAIRS_A_CHUNK = 50_000

# What to say about each problem that the compiled parser names.
_PROBLEMS = {
    "columns": "too few columns; expected {layout}",
    "number": "{text!r} is not a number; expected {layout}",
    "score count": "wrong number of scores in {text!r}; expected {layout}",
    "probability": "{text} is not a probability; scores are finite, 0 or more, and not logarithms",
    "link": "{text!r} is not a link i-j inside the two phrases, counted from 0",
    "length": "the phrase {text!r}... has more than 32 words; remove such pairs",
    "syntax": "{text!r} is a nonterminal, and syntax rules (hierarchical models) are not "
    "supported; if it is a word, write its [ as &#x5b;",
    "factors": "{text!r} is a factored word, and factored models are not supported; "
    "if it is one word, write its | as &#x7c;",
    "sparse": "sparse features ({text!r}) are not supported; remove them from the table",
}

# Moses's binary tables, by what is added to the path in moses.ini to reach one of their files.
_BINARY_FORMS = {
    ".minphr": "compact phrase table",
    ".minlexr": "compact reordering table",
    ".binphr.idx": "binary phrase table",
    ".binlexr.idx": "binary reordering table",
    "/probing_hash.dat": "probing table (ProbingPT)",
    "/TargetColl.dat": "on-disk table",
}


class _Block(NamedTuple):
    """Consecutive lines of a table, and what an error in one of them must say."""

    lines: Lines
    name: str
    first_line: int

    def error_maker(self, layout: str) -> Callable[[int, str, str], InputError]:
        def make_error(index: int, problem: str, text: str) -> InputError:
            reason = _PROBLEMS[problem].format(text=text, layout=layout)
            return InputError(f"{self.name}, line {self.first_line + index}: {reason}")

        return make_error


def read_tables(
    phrase_table: TextSource,
    reordering_table: TextSource | None,
    reordering_type: ReorderingType,
    encoding: str | None,
    threads: int,
) -> tuple[FrozenTable, int]:
    """The frozen table, and its number of pairs."""
    _refuse_binary(phrase_table)
    score_count, blocks = _count_scores(_blocks(phrase_table, "the phrase table", encoding))
    reordering = ReorderingIndex(
        reordering_columns(reordering_type.name), reordering_type.depends_on_target
    )
    if reordering_table is not None:
        _refuse_binary(reordering_table)
        entries = _blocks(reordering_table, "the reordering table", encoding)
        _read_reordering(entries, reordering, reordering_type, threads)
    rows = reordering.share_rows()
    assembler = _read_pairs(blocks, score_count, reordering, threads)
    del reordering  # its memory is needed for the cells
    if not assembler.pair_count:
        raise InputError(f"{source_name(phrase_table, 'the phrase table')} has no phrase pairs")
    cells, roots = _assemble(assembler, threads)
    source, target = assembler.vocabularies()
    table = FrozenTable(
        source, target, cells, roots, rows, score_count, assembler.max_source_length
    )
    return table, assembler.pair_count


def _refuse_binary(source: TextSource) -> None:
    if not isinstance(source, str | os.PathLike):
        return
    path = os.fspath(source)
    if is_array_file(path):
        raise InputError(f"{path} was saved by fastsmt and is not text: use PhraseTable.load")
    for ending, form in _BINARY_FORMS.items():
        if path.endswith(ending) or (not os.path.isfile(path) and os.path.exists(path + ending)):
            raise InputError(
                f"{path} is a Moses {form}, a binary form that cannot be read: give the text "
                "table that it was made from (Moses's training leaves it in its model folder)"
            )


def _blocks(source: TextSource, default_name: str, encoding: str | None) -> Iterator[_Block]:
    name = source_name(source, default_name)
    for lines, first_line in numbered(stream_lines(source, encoding=encoding), 1):
        yield _Block(lines, name, first_line)


def _count_scores(blocks: Iterator[_Block]) -> tuple[int, Iterator[_Block]]:
    """How many scores the first pair has, which the others must match; and the blocks again."""
    for block in blocks:
        for line in block.lines:
            if line.strip(" \t\n"):
                scores = "".join(line.split("|||")[2:3]).split()
                return max(len(scores), 1), itertools.chain([block], blocks)
    return 1, blocks


def _read_reordering(
    blocks: Iterator[_Block], index: ReorderingIndex, kind: ReorderingType, threads: int
) -> None:
    phrases = "source ||| target" if kind.depends_on_target else "source"
    layout = f"{phrases} ||| {len(stored_positions(kind.name))} scores, for the type {kind.name}"
    parsed = map_in_order(
        lambda block: (index.parse(block.lines, block.error_maker(layout)), len(block.lines)),
        blocks,
        threads,
    )
    with progress("reading reordering", None, "lines") as advance:
        for entries, line_count in parsed:
            index.add(entries)
            advance(line_count)


def _read_pairs(
    blocks: Iterator[_Block], score_count: int, reordering: ReorderingIndex, threads: int
) -> TableAssembler:
    layout = f"source ||| target ||| scores, with {score_count} on every line"
    parsed = map_in_order(
        lambda block: parse_pairs(block.lines, score_count, reordering, block.error_maker(layout)),
        blocks,
        threads,
    )
    assembler = TableAssembler(score_count)
    with progress("reading phrases", None, "pairs") as advance:
        for pairs in parsed:
            before = assembler.pair_count
            assembler.add(pairs)
            advance(assembler.pair_count - before)
    return assembler


def _assemble(
    assembler: TableAssembler, threads: int
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """The table's cells and roots."""
    cells = bytearray()  # grows in place, where joining the parts would hold them twice
    roots = []
    for part, part_roots in map_in_order(
        assembler.assemble, assembler.runs(_PAIRS_A_CHUNK), threads
    ):
        part_roots[part_roots >= 0] += len(cells) // part.itemsize
        roots.append(part_roots)
        cells += part.data
    return np.frombuffer(cells, np.uint32), np.concatenate(roots)
