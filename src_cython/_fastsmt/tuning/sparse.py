"""Sparse features: a row of named values for each hypothesis, without the zeros."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.vocabulary import Vocabulary


class SparseRows(NamedTuple):
    """Hypothesis i has the entries from `offsets[i]` up to `offsets[i + 1]`.

    An id may repeat within a row: its values add up.
    """

    names: Vocabulary
    offsets: NDArray[np.int64]
    ids: NDArray[np.int32]  # into `names`
    values: NDArray[np.float32]


class SparseMatrix(NamedTuple):
    """Rows like those of `SparseRows`, whose ids are columns below `width`."""

    width: int
    offsets: NDArray[np.int64]
    ids: NDArray[np.int32]
    values: NDArray[np.float32]

    def take(self, rows: NDArray[np.int64]) -> "SparseMatrix":
        starts, sizes = self.offsets[rows], np.diff(self.offsets)[rows]
        offsets = np.concatenate([[0], sizes]).cumsum(dtype=np.int64)
        entries = np.repeat(starts - offsets[:-1], sizes)
        entries += np.arange(len(entries))
        return SparseMatrix(self.width, offsets, self.ids[entries], self.values[entries])

    def followed_by(self, other: "SparseMatrix") -> "SparseMatrix":
        return SparseMatrix(
            max(self.width, other.width),
            np.concatenate([self.offsets[:-1], self.offsets[-1] + other.offsets]),
            np.concatenate([self.ids, other.ids]),
            np.concatenate([self.values, other.values]),
        )


def empty_matrix(rows: int, width: int) -> SparseMatrix:
    return SparseMatrix(
        width, np.zeros(rows + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.float32)
    )


def concatenate_rows(parts: Iterable[SparseRows]) -> SparseRows:
    """The rows of all `parts`, with names numbered in the order in which the parts list them."""
    parts = list(parts)
    names = Vocabulary.from_words(name for part in parts for name in part.names)
    return SparseRows(
        names,
        np.concatenate([[0], *(np.diff(part.offsets) for part in parts)]).cumsum(dtype=np.int64),
        np.concatenate(
            [np.empty(0, np.int32), *(names.find_all(part.names)[part.ids] for part in parts)]
        ),
        np.concatenate([np.empty(0, np.float32), *(part.values for part in parts)]),
    )
