"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), with the conventions of lmplz.

Each order has three discounts, estimated from how many n-grams occur one to four times. Where the
text is too small or too regular for that, the order uses 0.5, 1 and 1.5, with a warning.

`<s>`, which is never predicted, has the log probability -99.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams, Weights
from _fastsmt.lm.smoothing import Interpolator, count_continuations, count_counts
from _fastsmt.support.errors import InputWarning
from _fastsmt.support.threads import run_chunks
from fastsmt._support._api import release_all, spill
from fastsmt.lm._logarithms import BEGIN, IMPOSSIBLE
from fastsmt.lm._pruning import Kept, predicted_words

# For the counts 1, 2, and 3 or more.
FIXED_DISCOUNTS = (0.5, 1.0, 1.5)

_CHUNK = 1 << 17


def kneser_ney(
    orders: Sequence[Ngrams], threads: int, kept: Kept | None = None, *, warn: bool = True
) -> list[Weights]:
    """The weights of each order's n-grams. Those that are not `kept` leave theirs to back-off."""
    fixed = []

    def choose_discounts(length: int, counts: NDArray[np.uint32]) -> Sequence[float]:
        discounts = estimate_discounts(count_counts(counts, 4))
        if discounts and min(discounts) > 0:
            return discounts
        if len(counts):
            fixed.append(length)
        return FIXED_DISCOUNTS

    base = uniform_base(orders[0], kept)
    weights = interpolate_orders(orders, base, choose_discounts, kept, threads)
    weights[0].probabilities[BEGIN] = IMPOSSIBLE
    if fixed and warn:
        _warn_of_fixed_discounts(fixed)
    return weights


def uniform_base(unigrams: Ngrams, kept: Kept | None, at_least: int = 0) -> NDArray[np.float32]:
    """One probability for every word that the model will predict, or for `at_least` so many."""
    words = max(predicted_words(unigrams, kept), at_least)
    return np.full(len(unigrams.words), 1 / words, np.float32)


def interpolate_orders(
    orders: Sequence[Ngrams],
    base: NDArray[np.float32],
    choose_discounts: Callable[[int, NDArray[np.uint32]], Sequence[float]],
    kept: Kept | None,
    threads: int,
) -> list[Weights]:
    """Mix each order with the one below, and the unigrams with the words' `base` probabilities.

    `choose_discounts` is given the length and the adjusted counts of each order's n-grams.
    """
    weights = [
        Weights(np.empty(len(ngrams.words), np.float32), np.zeros(len(ngrams.words), np.float32))
        for ngrams in orders
    ]
    lower = base
    for index, ngrams in enumerate([orders[0]._replace(suffixes=orders[0].words), *orders[1:]]):
        counts = _adjusted_counts(orders, index)
        discounts = choose_discounts(index + 1, counts)
        order = Interpolator(ngrams, counts, discounts, len(lower), kept[index] if kept else None)
        run_chunks(order.tally, len(counts), _CHUNK, threads=1)
        if index > 0:
            back_off = partial(order.back_off, weights[index - 1].backoffs)
            run_chunks(back_off, len(lower), _CHUNK, threads)
            weights[index - 1] = Weights(*map(spill, weights[index - 1]))
            del back_off
        probabilities = np.empty(len(counts), np.float32)
        interpolate = partial(order.interpolate, lower, probabilities, weights[index].probabilities)
        run_chunks(interpolate, len(counts), _CHUNK, threads)
        lower = probabilities
        del order, interpolate, counts
        release_all()
    return weights


def _adjusted_counts(orders: Sequence[Ngrams], index: int) -> NDArray[np.uint32]:
    """Plain counts for the highest order, and continuation counts below it."""
    counts = orders[index].counts
    if index + 1 < len(orders):
        counts = count_continuations(counts, orders[index + 1].suffixes)
    if index == 0:
        counts = counts.copy()
        counts[BEGIN] = 0
    return counts


def estimate_discounts(seen: Sequence[int]) -> list[float] | None:
    """Chen and Goodman's equation 26, from how many n-grams have each count from 0 to 4."""
    if not all(seen[1:4]):
        return None
    ratio = seen[1] / (seen[1] + 2 * seen[2])
    discounts = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
    return discounts if min(discounts) >= 0 else None


def _warn_of_fixed_discounts(lengths: Sequence[int]) -> None:
    names = ", ".join(f"{length}-grams" for length in lengths)
    warnings.warn(
        f"the text is too small or too regular to estimate Kneser-Ney discounts for {names}; "
        f"using the fixed discounts {FIXED_DISCOUNTS}",
        InputWarning,
        stacklevel=2,
    )
