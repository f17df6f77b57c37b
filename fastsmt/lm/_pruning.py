"""Count pruning: n-grams that occur no more often than their order's threshold are left out.

Thresholds never fall with the order, so the prefix and suffix of a kept n-gram are kept too.
"""

from collections.abc import Iterable, Sequence
from itertools import compress, cycle

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams, Weights
from _fastsmt.lm.table import MARKERS
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import check_integer, release_all, spill

Kept = Sequence[NDArray[np.bool_]]  # for each order, whether each n-gram stays

_HIGHEST_THRESHOLD = 100


def check_thresholds(prune: object, order: int) -> list[int]:
    """A threshold for each order. The last one given serves for the orders above it."""
    if isinstance(prune, str | bytes) or not isinstance(prune, Iterable):
        raise ArgumentTypeError(f"prune must be a list of counts such as [0, 0, 1], not {prune!r}")
    thresholds = [check_integer("each count in prune", count, 0) for count in prune] or [0]
    if len(thresholds) > order:
        raise InputError(f"prune has {len(thresholds)} counts, but the order is only {order}")
    if thresholds != sorted(thresholds):
        raise InputError(f"the counts in prune must not decrease, as {thresholds} do")
    return thresholds + thresholds[-1:] * (order - len(thresholds))


def thresholds_to_fit(orders: Sequence[Ngrams], most: int) -> list[int]:
    """The least that leave no more than `most` n-grams, raised from the highest order down.

    Words and bigrams are never pruned, however many they are.
    """
    thresholds, sizes = [0] * len(orders), [len(ngrams.counts) for ngrams in orders]
    for index in cycle(range(len(orders) - 1, 1, -1)):
        if sum(sizes) <= most or max(thresholds) > _HIGHEST_THRESHOLD:
            break
        thresholds[index] += 1
        sizes[index] = int(np.count_nonzero(orders[index].counts > thresholds[index]))
    return thresholds


def choose_kept(orders: Sequence[Ngrams], thresholds: Sequence[int]) -> Kept | None:
    """The n-grams that stay, or None if the thresholds prune nothing."""
    if not any(thresholds):
        return None
    kept = [ngrams.counts > count for ngrams, count in zip(orders, thresholds, strict=True)]
    # Words that never occur stay unless words are pruned: the ids of operations have a meaning.
    kept[0][-len(MARKERS) if thresholds[0] else 0 :] = True
    return kept


def predicted_words(unigrams: Ngrams, kept: Kept | None) -> int:
    """The size of the vocabulary that stays, without <s>."""
    return (int(kept[0].sum()) if kept else len(unigrams.words)) - 1


def drop_pruned(
    vocabulary: Vocabulary, orders: list[Ngrams], weights: list[Weights], kept: Kept | None
) -> Vocabulary:
    """Cut `orders` and `weights` down to the kept n-grams, and return the words that are left."""
    if kept is None:
        return vocabulary
    word_ids, lower_ids = _new_ids(kept[0]), np.zeros(1, np.uint32)
    for index, stays in enumerate(kept):
        chosen = np.flatnonzero(stays)
        words, suffixes, prefixes, counts = (array[chosen] for array in orders[index])
        renumbered = word_ids[words], lower_ids[suffixes], lower_ids[prefixes], counts
        orders[index] = Ngrams(*map(spill, renumbered))
        weights[index] = Weights(*(spill(array[chosen]) for array in weights[index]))
        lower_ids = _new_ids(stays)
        release_all()
    return vocabulary if kept[0].all() else Vocabulary.from_words(compress(vocabulary, kept[0]))


def _new_ids(stays: NDArray[np.bool_]) -> NDArray[np.uint32]:
    return np.cumsum(stays, dtype=np.uint32) - np.uint32(1)
