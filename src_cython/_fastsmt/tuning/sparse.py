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
