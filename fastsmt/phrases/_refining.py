"""Good-Turing smoothing and significance pruning of a table that has just been extracted.

Smoothing. Relative frequencies of pairs seen up to 10 times are discounted by Good-Turing.
`--phrase-smoothing none` turns that off.

Pruning (Johnson et al. 2007). `--prune significance` keeps only the pairs that are more significant
than two phrases seen once and together, and each word's most frequent translation. The test counts
pair occurrences, where the paper counts sentences.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases import refining
from _fastsmt.phrases.table import FrozenTable
from fastsmt.phrases._layouts import Tree
from fastsmt.phrases._walking import run_by_first_words

PRUNINGS = ("none", "significance")
PHRASE_SMOOTHINGS = ("none", "good-turing")

_DISCOUNTED = 10  # higher counts are trusted as they are
COUNTED = _DISCOUNTED + 2  # the length of a list of counts of counts
_EPSILON = 0.01


def count_pairs(
    tree: Tree, threads: int, shifts: NDArray[np.float32] | None = None
) -> NDArray[np.float64]:
    """The number of pairs with each small count. `shifts` also change their probabilities."""
    count = partial(refining.count_pairs, tree.table, size=COUNTED, shifts=shifts)
    return sum(run_by_first_words(count, tree.table, threads), np.zeros(COUNTED))


def smooth_by_good_turing(tree: Tree, threads: int) -> None:
    """Discount the small counts in the relative frequencies."""
    count_pairs(tree, threads, good_turing_shifts(count_pairs(tree, threads)))


def good_turing_shifts(pairs: NDArray[np.float64]) -> NDArray[np.float32]:
    """For each small count c, the log of the factor that makes it (c + 1) n(c + 1) / n(c).

    A rarer pair is never discounted less than a more frequent one, and none is raised.
    """
    kept = np.ones(len(pairs))
    for count in range(_DISCOUNTED, 0, -1):
        share = (count + 1) * (pairs[count + 1] + 0.1) / (count * (pairs[count] + 0.1))
        kept[count] = min(share, kept[count + 1])
    return np.log(kept).astype(np.float32)


def prune_by_significance(tree: Tree, threads: int) -> Tree:
    """Keep the pairs that are more significant than two phrases seen once, and together."""
    old, total = tree.table, tree.occurrences
    prune = partial(refining.prune, old, total=total, threshold=math.log(max(total, 1)) + _EPSILON)
    chunks = run_by_first_words(prune, old, threads)
    cells, roots, counts = zip(*chunks, strict=True)
    starts = np.cumsum([0, *map(len, cells)])
    placed = [np.where(each < 0, -1, each + at) for each, at in zip(roots, starts, strict=False)]
    arrays = old.to_arrays() | {"cells": np.concatenate(cells), "roots": np.concatenate(placed)}
    pruned = FrozenTable.from_arrays(arrays, old.score_count, old.max_source_length)
    return Tree(pruned, sum(counts), tree.reordering_type, total)
