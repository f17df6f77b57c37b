"""Where fast_align's arithmetic differs from ours. The drop-in follows it, to give its numbers."""

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.table import TranslationTable


def its_mean_distance(tension: float, shapes: NDArray[np.int64]) -> float:
    """As `Prior.mean_distance`, but with the two lengths swapped in the sum that divides."""
    given, generated, pairs = (
        np.repeat(each, shapes[:, 1]).astype(np.float64) for each in shapes.T
    )
    starts = np.cumsum(shapes[:, 1]) - shapes[:, 1]
    place = np.arange(len(pairs)) - np.repeat(starts, shapes[:, 1]) + 1.0
    mass, _ = _sums(tension, place / given, np.floor(place * generated / given), generated)
    _, moment = _sums(tension, place / generated, np.floor(place * given / generated), given)
    return float((pairs * moment / mass).sum() / pairs.sum())


def _sums(
    tension: float,
    here: NDArray[np.float64],
    below: NDArray[np.float64],
    length: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Over a sentence's words, of closeness to `here` and of that times the distance.

    Each side of `here` is a geometric series. A count below 0 wraps round, and so is endless.
    """
    ratio, mass, moment = np.exp(-tension / length), np.zeros(len(here)), np.zeros(len(here))
    above = np.where(below <= length, length - below, 2.0**32)
    for count, nearest in (below, here - below / length), (above, (below + 1) / length - here):
        first, beyond = np.exp(-tension * nearest), ratio**count
        total = (1 - beyond) / (1 - ratio)
        steps = (total - count * beyond) / (1 - ratio) - total  # the sum of k * ratio**k
        mass += first * total
        moment += first * (nearest * total + steps / length)
    return mass, moment


def exact_logs(
    table: TranslationTable, counts: NDArray[np.float32] | None, concentration: float
) -> NDArray[np.float64]:
    """Variational Bayes gives probabilities too small for the table's single precision."""
    if counts is None or not concentration:
        return np.log(table.probabilities, dtype=np.float64)
    from scipy.special import digamma

    columns, weights = table.words + 1, counts.astype(np.float64) + concentration
    return np.asarray(digamma(weights) - digamma(np.bincount(columns, weights))[columns])
