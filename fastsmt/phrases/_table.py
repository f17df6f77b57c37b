"""The public phrase table."""

import math
from typing import NamedTuple

from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.errors import ArgumentTypeError
from fastsmt._support.array_file import Stored, open_array_file, write_array_file
from fastsmt._support.checks import PathLike, check_integer, check_threads
from fastsmt.phrases._moses_reading import read_tables
from fastsmt.phrases._reordering import (
    DEFAULT_REORDERING_TYPE,
    parse_reordering_type,
    stored_positions,
)
from fastsmt.text._reader import TextSource

_KIND = "phrase table"


class PhrasePair(NamedTuple):
    """One translation of a source phrase, with the columns of Moses's tables.

    Attributes:
        source: The source words, with a space between them.
        target: The target words, likewise.
        scores: Probabilities. In an extracted table they are p(source | target),
            lex(source | target), p(target | source) and lex(target | source).
        reordering: The probability of each orientation; empty without a reordering model.
        links: (source position, target position) within the two phrases.
        counts: Of the target, the source and the pair; zeros if the table gave none.
    """

    source: str
    target: str
    scores: tuple[float, ...]
    reordering: tuple[float, ...]
    links: tuple[tuple[int, int], ...]
    counts: tuple[float, float, float]


class PhraseTable:
    """Phrase pairs with their translation and reordering scores.

    Make one with `extract`, `read` or `load`. Its length is its number of pairs.
    """

    def __init__(self, table: FrozenTable, pair_count: int, reordering_type: str | None) -> None:
        self._table = table
        self._pair_count = pair_count
        self._reordering_type = (
            None if reordering_type is None else parse_reordering_type(reordering_type).name
        )

    @classmethod
    def read(
        cls,
        phrase_table: TextSource,
        reordering_table: TextSource | None = None,
        *,
        reordering_type: str = DEFAULT_REORDERING_TYPE,
        encoding: str | None = None,
        threads: int | None = None,
    ) -> "PhraseTable":
        """Read Moses's text tables, compressed or not, with their lines in any order.

        Args:
            phrase_table: A path, or a list of lines.
            reordering_table: Likewise. Pairs that it lacks cost nothing in any orientation.
            reordering_type: The `type` that moses.ini gives for the reordering table.
            encoding: Of the files, if it is not UTF-8.
            threads: How many to use; by default one for each core.
        """
        kind = parse_reordering_type(reordering_type)
        table, pair_count = read_tables(
            phrase_table, reordering_table, kind, encoding, check_threads(threads)
        )
        return cls(table, pair_count, None if reordering_table is None else kind.name)

    @classmethod
    def load(cls, path: PathLike) -> "PhraseTable":
        """Map a file that `save` wrote. This takes no time, whatever its size."""
        with open_array_file(path, _KIND) as stored:
            return cls._from_stored(stored)

    def save(self, path: PathLike) -> None:
        """Write the table as one binary file, for `load`."""
        write_array_file(path, self._to_stored())

    def __len__(self) -> int:
        return self._pair_count

    def __repr__(self) -> str:
        return (
            f"<PhraseTable: {len(self):,} pairs, {self.score_count} scores, "
            f"{self.reordering_type or 'no'} reordering>"
        )

    @property
    def score_count(self) -> int:
        """The number of translation scores that each pair has."""
        return self._table.score_count

    @property
    def reordering_type(self) -> str | None:
        """Moses's name for the reordering model, such as `msd-bidirectional-fe`, or None."""
        return self._reordering_type

    def lookup(self, source_phrase: str) -> list[PhrasePair]:
        """The pairs whose source is exactly these tokens, in the table's order."""
        if not isinstance(source_phrase, str):
            raise ArgumentTypeError(f"source_phrase must be a string, not {source_phrase!r}")
        words = [word for word in source_phrase.replace("\t", " ").split(" ") if word]
        positions = stored_positions(self.reordering_type)
        return [
            PhrasePair(
                " ".join(words),
                " ".join(target),
                tuple(map(math.exp, scores)),
                tuple(math.exp(reordering[position]) for position in positions),
                tuple(links),
                counts,
            )
            for target, scores, reordering, links, counts in self._table.find_pairs(words)
        ]

    def _to_stored(self) -> Stored:
        settings = {
            "pairs": len(self),
            "scores": self.score_count,
            "max_source_length": self._table.max_source_length,
            "reordering_type": self.reordering_type,
        }
        return Stored(_KIND, settings, self._table.to_arrays())

    @classmethod
    def _from_stored(cls, stored: Stored) -> "PhraseTable":
        settings, arrays = stored.settings, stored.arrays
        table = FrozenTable.from_arrays(arrays, settings["scores"], settings["max_source_length"])
        pair_count = check_integer("pairs", settings["pairs"], 0, arrays["cells"].size)
        return cls(table, pair_count, settings["reordering_type"])
