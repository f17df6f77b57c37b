"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), with the conventions of lmplz."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams, Weights
from _fastsmt.lm.smoothing import Interpolator, count_continuations, count_counts
from _fastsmt.lm.table import MARKERS
from _fastsmt.support.errors import InputWarning
from _fastsmt.support.threads import run_chunks

# For the counts 1, 2, and 3 or more.
FIXED_DISCOUNTS = (0.5, 1.0, 1.5)

# <s> is never predicted, and ARPA files give it this log10 probability.
_IMPOSSIBLE = -99.0
_BEGIN = MARKERS.index("<s>") - len(MARKERS)
_CHUNK = 1 << 17


def kneser_ney(orders: Sequence[Ngrams], threads: int) -> list[Weights]:
    """The weights of each order's n-grams."""
    weights = [
        Weights(np.empty(len(ngrams.words), np.float32), np.zeros(len(ngrams.words), np.float32))
        for ngrams in orders
    ]
    # Below the unigrams lies one empty context, in which every word but <s> is as likely.
    lower = np.full(1, 1 / (len(orders[0].words) - 1), np.float32)
    fixed = []
    for index, ngrams in enumerate(orders):
        counts = _adjusted_counts(orders, index)
        if (discounts := _estimate_discounts(counts)) is None and len(counts):
            fixed.append(index + 1)
        order = Interpolator(ngrams, counts, discounts or FIXED_DISCOUNTS, len(lower))
        run_chunks(order.tally, len(counts), _CHUNK, threads=1)
        if index > 0:
            back_off = partial(order.back_off, weights[index - 1].backoffs)
            run_chunks(back_off, len(lower), _CHUNK, threads)
        probabilities = np.empty(len(counts), np.float32)
        interpolate = partial(order.interpolate, lower, probabilities, weights[index].probabilities)
        run_chunks(interpolate, len(counts), _CHUNK, threads)
        lower = probabilities
    weights[0].probabilities[_BEGIN] = _IMPOSSIBLE
    if fixed:
        _warn_of_fixed_discounts(fixed)
    return weights


def _adjusted_counts(orders: Sequence[Ngrams], index: int) -> NDArray[np.uint32]:
    """Plain counts for the highest order, and continuation counts below it."""
    counts = orders[index].counts
    if index + 1 < len(orders):
        counts = count_continuations(counts, orders[index + 1].suffixes)
    if index == 0:
        counts = counts.copy()
        counts[_BEGIN] = 0
    return counts


def _estimate_discounts(counts: NDArray[np.uint32]) -> list[float] | None:
    """Chen and Goodman's equation 26, or None if it gives no usable discounts."""
    seen = count_counts(counts, 4)
    if not all(seen[1:4]):
        return None
    ratio = seen[1] / (seen[1] + 2 * seen[2])
    discounts = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
    return discounts if min(discounts) > 0 else None


def _warn_of_fixed_discounts(lengths: Sequence[int]) -> None:
    names = ", ".join(f"{length}-grams" for length in lengths)
    warnings.warn(
        f"the text is too small or too regular to estimate Kneser-Ney discounts for {names}; "
        f"using the fixed discounts {FIXED_DISCOUNTS}",
        InputWarning,
        stacklevel=2,
    )
