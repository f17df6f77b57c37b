"""Reads and writes any toolkit's Moses-style n-best file.

A line is `id ||| text ||| features ||| total`, and the file may be compressed. Sentences count up
from 0, each with 1 to 100,000 hypotheses. The text may be empty (but `optimize` refuses a file in
which all are), the space after the id and the total may be left out, and further columns are
ignored.

- `LM0= -4.1 TM0= -1 -2`: `LM0`, and `TM0` with two values.
- `d: 0 lm: -4.1`: `d`, `lm`.
- `Glue=1 LM=-4.1`: `Glue`, `LM`.
- `-4.1 -1 -2`: `Feature0`, with three values.
- `pair_Hund_dog= 1`: A sparse feature: one value, and `_` in the name.

Sparse features may come and go, and are 0 where absent. One that is on every line counts as dense,
so any optimiser can tune it. All other features must be the same on every line. A change in them, a
missing sentence, `nan` and `inf` are errors that name the line.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.escaping import unescape_lines
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from _fastsmt.tuning.nbest import Block, parse_nbest
from _fastsmt.tuning.sparse import SparseRows, concatenate_rows
from fastsmt._support._api import progress
from fastsmt.text._api import TextSource, numbered, source_name, stream_lines, without_blank_ending
from fastsmt.tuning._pool import run_numbers

_UNLABELLED = "Feature0"
_LONGEST_LIST = 100_000
_LINES_A_CHUNK = 8192


@dataclass(frozen=True)
class NBestFile:
    """The hypotheses of a file, a row for each line."""

    name: str
    text: Lines
    offsets: NDArray[np.int64]  # where each sentence's rows begin
    labels: list[str]  # the name of each column of `features`
    features: NDArray[np.float32]
    sparse: SparseRows
    totals: NDArray[np.float64]  # nan where a line has none
    lines: Lines  # as they were read, if they were asked for
    cuts: NDArray[np.int64]  # where a line's features end, and where its total does
    added: int = 0  # how many of the last columns are not in `lines`

    @property
    def columns(self) -> dict[str, list[int]]:
        """The columns of each dense feature, by name."""
        columns: dict[str, list[int]] = {}
        for column, label in enumerate(self.labels):
            columns.setdefault(label, []).append(column)
        return columns

    def with_feature(self, stem: str, values: NDArray[np.float64]) -> "NBestFile":
        """With further columns, named `stem` and the lowest number that is free."""
        names = (f"{stem}{number}" for number in range(len(self.labels) + 1))
        name = next(name for name in names if name not in self.labels)
        return replace(
            self,
            labels=self.labels + [name] * values.shape[1],
            features=np.hstack([self.features, values.astype(np.float32)]),
            added=self.added + values.shape[1],
        )


def read_nbest(
    source: TextSource, *, encoding: str | None = None, threads: int = 1, keep_lines: bool = False
) -> NBestFile:
    """Blocks are parsed on other threads while this one reads and decompresses the next."""
    name = source_name(source)
    stream = without_blank_ending(stream_lines(source, encoding=encoding))
    head = next(stream, None)
    if head is None:
        raise InputError(f"{name} is empty: line 1 should be `0 ||| text ||| features ||| total`")
    labels = parse_nbest(head.take([0]), name, 1).labels
    kept: list[Lines] = []

    def read() -> Iterator[Lines]:
        for lines in chain([head], stream):
            if keep_lines:
                kept.append(lines)
            yield lines

    def parse(item: tuple[Lines, int]) -> Block:
        block = parse_nbest(item[0], name, item[1], labels)
        return block._replace(text=unescape_lines(block.text))

    blocks, sentences = [], _Sentences(name)
    with progress("Reading", None, "hypotheses") as advance:
        for block in map_in_order(parse, numbered(read(), 1), threads):
            sentences.add(block.sentences)
            blocks.append(block)
            advance(len(block.text))
    nbest = NBestFile(
        name,
        Lines.concatenate(block.text for block in blocks),
        np.array([*sentences.starts, sentences.rows], np.int64),
        [label or _UNLABELLED for label in labels],
        np.concatenate([block.features for block in blocks]),
        concatenate_rows(block.sparse for block in blocks),
        np.concatenate([block.totals for block in blocks]),
        Lines.concatenate(kept),
        np.concatenate([block.cuts for block in blocks]),
    )
    return _densify(nbest)


class _Sentences:
    """Notes where each sentence starts, and checks that they count up from 0."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.starts: list[int] = []
        self.rows = 0

    def add(self, numbers: NDArray[np.int64]) -> None:
        for row in np.flatnonzero(np.diff(numbers, prepend=len(self.starts) - 1)).tolist():
            self._check_size(self.rows + row)
            found, expected = numbers[row], len(self.starts)
            if found != expected:
                problem = (
                    f"sentence {expected} is missing before sentence {found}"
                    if found > expected
                    else f"sentence {found} comes after sentence {expected - 1}"
                )
                raise InputError(
                    f"{self.name}, line {self.rows + row + 1}: {problem}; "
                    "sentences must count up from 0, with at least one hypothesis each"
                )
            self.starts.append(self.rows + row)
        self.rows += len(numbers)
        self._check_size(self.rows)

    def _check_size(self, stop: int) -> None:
        if self.starts and stop - self.starts[-1] > _LONGEST_LIST:
            raise InputError(
                f"{self.name}, line {self.starts[-1] + _LONGEST_LIST + 1}: a sentence has more "
                f"than {_LONGEST_LIST:,} hypotheses; make shorter lists"
            )


def _densify(nbest: NBestFile) -> NBestFile:
    """Make columns of sparse features that never go, such as `lm_0`, so that MERT can tune them."""
    names, offsets, ids, values = nbest.sparse
    count, rows = len(nbest.text), run_numbers(offsets)
    common = np.flatnonzero(np.bincount(ids, minlength=len(names)) == count).tolist()
    dense = [name for name in common if (rows[ids == name] == np.arange(count)).all()]
    if not dense:
        return nbest
    left = Vocabulary.from_words(word for name, word in enumerate(names) if name not in dense)
    stays = ~np.isin(ids, dense)
    return replace(
        nbest,
        labels=nbest.labels + [names[name] for name in dense],
        features=np.column_stack([nbest.features, *(values[ids == name] for name in dense)]),
        sparse=SparseRows(
            left,
            offsets - len(dense) * np.arange(count + 1),
            left.find_all(names)[ids[stays]],
            values[stays],
        ),
    )


def format_lines(
    nbest: NBestFile, rows: NDArray[np.int64], totals: NDArray[np.float64]
) -> Iterator[bytes]:
    """The lines `rows` as they were read, but with the added features and with new totals."""
    first = len(nbest.labels) - nbest.added
    groups = [(name, columns) for name, columns in nbest.columns.items() if columns[0] >= first]
    template = "".join(f" {name}=" + " %.7g" * len(columns) for name, columns in groups)
    pattern = f"%b{template} ||| %.7g%b".encode()
    data = nbest.lines.data
    for start in range(0, len(rows), _LINES_A_CHUNK):
        chunk = rows[start : start + _LINES_A_CHUNK]
        begins, ends = nbest.lines.offsets[chunk], nbest.lines.offsets[chunk + 1]
        spans = np.column_stack([begins, begins[:, None] + nbest.cuts[chunk], ends]).tolist()
        numbers = np.column_stack([nbest.features[chunk, first:], totals[chunk]]).tolist()
        yield b"".join(
            pattern % (data[begin:features_end], *values, _tail(data[total_end:end]))
            for (begin, features_end, total_end, end), values in zip(spans, numbers, strict=True)
        )


def _tail(columns: bytes) -> bytes:
    # An empty total has taken the space before the next separator with it.
    return b" " + columns if columns.startswith(b"|") else columns
