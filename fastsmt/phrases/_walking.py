"""Going through a whole table, a stretch at a time, without keeping it in memory."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

import numpy as np

from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.threads import map_in_order
from fastsmt._support._api import release

Result = TypeVar("Result")

_CELLS_A_RUN = 1 << 22


def run_by_first_words(
    work: Callable[[int, int], Result], table: FrozenTable, threads: int
) -> list[Result]:
    """`work(start, stop)` for runs of source words, each of which starts about as many pairs."""
    arrays = table.to_arrays()
    # A word's node follows all its longer phrases, and the words come in order.
    edges = np.maximum.accumulate(np.append(0, arrays["roots"]))
    cuts = np.flatnonzero(np.diff(edges // _CELLS_A_RUN)).tolist()

    def run(words: tuple[int, int]) -> Result:
        result = work(*words)
        release(arrays["cells"][edges[words[0]] : edges[words[1]] + 1])
        return result

    return list(map_in_order(run, pairwise([0, *cuts, len(edges) - 1]), threads))
