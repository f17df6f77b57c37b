"""A phrase table that is the linked corpus itself, with a suffix array for each side."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.suffix_array import SampledTable
from _fastsmt.support.errors import InputError
from fastsmt._support.array_file import Stored
from fastsmt._support.checks import PathLike, check_integer
from fastsmt.phrases._reordering import DEFAULT_REORDERING_TYPE
from fastsmt.phrases._table import PhraseTable

NO_LIST_OF_PAIRS = (
    "a model trained with `--table suffix-array` has no list of phrase pairs to write: "
    "train it with `--table tree`"
)


class SuffixArrayTable(PhraseTable):
    """Extracts pairs when asked for them. Its length is an estimate of the prefix tree's."""

    _table: Any  # a SampledTable, which has the attributes of a FrozenTable but not its cells

    def __init__(self, stored: Stored) -> None:
        self._stored = stored
        sampling = stored.settings["sampling"]
        table: Any = SampledTable(stored.arrays, **sampling)
        pair_count = check_integer("pairs", stored.settings["pairs"], 0, np.iinfo(np.intp).max)
        super().__init__(table, pair_count, DEFAULT_REORDERING_TYPE, stored.settings["occurrences"])

    def write(
        self,
        phrase_table: PathLike,
        reordering_table: PathLike | None = None,
        *,
        threads: int | None = None,
    ) -> None:
        """Refuse: only a prefix tree can be written as text."""
        raise InputError(NO_LIST_OF_PAIRS)

    def __repr__(self) -> str:
        sample = self._stored.settings["sampling"]["sample_size"] or "all"
        return f"<PhraseTable: suffix array, about {len(self):,} pairs, samples of {sample}>"

    def _word_counts(self) -> NDArray[np.float32]:
        counts: NDArray[np.float32] = self._table.word_counts()
        return counts

    def _to_stored(self) -> Stored:
        return self._stored
