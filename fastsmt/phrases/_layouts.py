"""The ways in which a table's phrase pairs can be laid out, behind one interface."""

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.table import LONGEST_PHRASE, FrozenTable
from _fastsmt.support.errors import InputError
from fastsmt._store._api import Stored
from fastsmt._support._api import check_integer
from fastsmt.phrases._reordering import DEFAULT_REORDERING_TYPE, parse_reordering_type
from fastsmt.phrases._walking import run_by_first_words

if TYPE_CHECKING:
    from _fastsmt.phrases.compact_table import CompactTable
    from _fastsmt.phrases.suffix_array import SampledTable

MAX_PHRASE_LENGTH = LONGEST_PHRASE
KIND = "phrase table"


class Layout:
    """A compiled table, and the facts that go with it."""

    table: "FrozenTable | CompactTable | SampledTable"
    pair_count: int
    reordering_type: str | None
    occurrences: int  # of pairs in the corpus, pruned or not; 0 if not known

    def describe(self) -> str:
        raise NotImplementedError

    def describe_size(self) -> str:
        return f"{self.pair_count:,} phrase pairs"

    def word_counts(self) -> NDArray[np.float32]:
        """For each source word, its count as a phrase of its own: at least 1, or 0 if none."""
        raise NotImplementedError

    def as_trees(self, threads: int) -> Iterator[FrozenTable]:
        """Every pair, for writing as text: the lines of each tree come before the next one's."""
        raise NotImplementedError

    def to_stored(self) -> Stored:
        raise NotImplementedError


@dataclasses.dataclass(eq=False, repr=False)
class Tree(Layout):
    """A prefix tree of source phrases, with each one's pairs beside it."""

    table: FrozenTable
    pair_count: int
    reordering_type: str | None
    occurrences: int = 0

    @classmethod
    def open(cls, stored: Stored) -> "Tree":
        settings, arrays = stored.settings, stored.arrays
        reordering = settings["reordering_type"]
        return cls(
            FrozenTable.from_arrays(arrays, settings["scores"], settings["max_source_length"]),
            check_integer("pairs", settings["pairs"], 0, arrays["cells"].size),
            None if reordering is None else parse_reordering_type(reordering).name,
            settings.get("occurrences", 0),
        )

    def describe(self) -> str:
        scores, reordering = self.table.score_count, self.reordering_type or "no"
        return f"{self.pair_count:,} pairs, {scores} scores, {reordering} reordering"

    def word_counts(self) -> NDArray[np.float32]:
        return np.concatenate(run_by_first_words(self.table.word_counts, self.table, 1))

    def as_trees(self, threads: int) -> Iterator[FrozenTable]:
        return iter([self.table])

    def to_stored(self) -> Stored:
        settings = {
            "pairs": self.pair_count,
            "occurrences": self.occurrences,
            "scores": self.table.score_count,
            "max_source_length": self.table.max_source_length,
            "reordering_type": self.reordering_type,
        }
        return Stored(KIND, settings, self.table.to_arrays())


class SuffixArray(Layout):
    """The linked corpus, from which pairs are extracted on demand. Their number is an estimate."""

    table: "SampledTable"
    reordering_type = DEFAULT_REORDERING_TYPE

    def __init__(self, stored: Stored) -> None:
        from _fastsmt.phrases.suffix_array import SampledTable

        self._stored, settings = stored, stored.settings
        self.table = SampledTable(stored.arrays, **settings["sampling"])
        self.pair_count = check_integer("pairs", settings["pairs"], 0, np.iinfo(np.intp).max)
        self.occurrences = settings["occurrences"]

    def describe(self) -> str:
        sample = self._stored.settings["sampling"]["sample_size"] or "all"
        return f"suffix array, about {self.pair_count:,} pairs, samples of {sample}"

    def describe_size(self) -> str:
        return f"about {super().describe_size()}, extracted on demand"

    def word_counts(self) -> NDArray[np.float32]:
        return self.table.word_counts()

    def as_trees(self, threads: int) -> Iterator[FrozenTable]:
        raise InputError(
            "a model trained with `--table suffix-array` has no list of phrase pairs to write: "
            "train it with `--table tree`"
        )

    def to_stored(self) -> Stored:
        return self._stored
