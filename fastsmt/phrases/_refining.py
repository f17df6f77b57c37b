"""Good-Turing smoothing and significance pruning of a table that has just been extracted."""

import math

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases import refining
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.threads import run_chunks
from fastsmt.phrases._table import PhraseTable

PRUNINGS = ("none", "significance")
PHRASE_SMOOTHINGS = ("none", "good-turing")

_DISCOUNTED = 10  # higher counts are trusted as they are
COUNTED = _DISCOUNTED + 2  # the length of a list of counts of counts
_WORDS_A_CHUNK = 64  # the first words are very frequent
_EPSILON = 0.01


def count_pairs(
    table: PhraseTable, threads: int, shifts: NDArray[np.float32] | None = None
) -> tuple[NDArray[np.float64], float]:
    """The number of pairs with each small count, and the occurrences of all pairs."""
    chunks = run_chunks(
        lambda start, stop: refining.count_pairs(table._table, start, stop, COUNTED, shifts),
        len(table._table.source_vocabulary),
        _WORDS_A_CHUNK,
        threads,
    )
    return np.sum([pairs for pairs, _ in chunks], axis=0), sum(total for _, total in chunks)


def smooth_by_good_turing(table: PhraseTable, threads: int) -> None:
    """Discount the small counts in the relative frequencies."""
    count_pairs(table, threads, good_turing_shifts(count_pairs(table, threads)[0]))


def good_turing_shifts(pairs: NDArray[np.float64]) -> NDArray[np.float32]:
    """For each small count c, the log of the factor that makes it (c + 1) n(c + 1) / n(c).

    A rarer pair is never discounted less than a more frequent one, and none is raised.
    """
    kept = np.ones(len(pairs))
    for count in range(_DISCOUNTED, 0, -1):
        share = (count + 1) * (pairs[count + 1] + 0.1) / (count * (pairs[count] + 0.1))
        kept[count] = min(share, kept[count + 1])
    return np.log(kept).astype(np.float32)


def prune_by_significance(table: PhraseTable, threads: int) -> PhraseTable:
    """Keep the pairs that are more significant than two phrases seen once, and together."""
    old = table._table
    _, total = count_pairs(table, threads)
    threshold = math.log(max(total, 1)) + _EPSILON
    chunks = run_chunks(
        lambda start, stop: refining.prune(old, start, stop, total, threshold),
        len(old.source_vocabulary),
        _WORDS_A_CHUNK,
        threads,
    )
    cells, roots, counts = zip(*chunks, strict=True)
    starts = np.cumsum([0, *map(len, cells)])
    placed = [np.where(each < 0, -1, each + at) for each, at in zip(roots, starts, strict=False)]
    arrays = old.to_arrays() | {"cells": np.concatenate(cells), "roots": np.concatenate(placed)}
    pruned = FrozenTable.from_arrays(arrays, old.score_count, old.max_source_length)
    return PhraseTable(pruned, sum(counts), table.reordering_type)
