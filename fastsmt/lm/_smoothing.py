"""The ways to estimate probabilities from counts (Chen and Goodman 1998).

Besides Kneser-Ney, each adds a pseudo-count to every context, and spreads it over the words as
the order below does: p(w | h) = (count(h w) + pseudo(h) p(w | shorter h)) / (count(h) + pseudo(h)).

Add-k is exact: its shorter n-grams all have the same probability, and only those that start with
`<s>` are estimated from counts as the longest are. Relative frequency gives unseen events the
probability 0, which ARPA writes as -99.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams, Weights
from _fastsmt.support.errors import InputError
from fastsmt._support._api import check_choice, check_number
from fastsmt.lm._kneser_ney import kneser_ney
from fastsmt.lm._logarithms import BEGIN, to_log10
from fastsmt.lm._pruning import Kept, predicted_words

# From each order's n-grams, a number of threads and what pruning keeps, to each order's weights.
Estimator = Callable[[Sequence[Ngrams], int, Kept | None], list[Weights]]

DEFAULT_K = 1.0

_LARGEST_K = 1e9


def witten_bell(orders: Sequence[Ngrams], threads: int, kept: Kept | None) -> list[Weights]:
    """A context's pseudo-count is the number of different words that follow it."""
    return _interpolate(orders, kept, lambda followers: followers)


def relative_frequency(orders: Sequence[Ngrams], threads: int, kept: Kept | None) -> list[Weights]:
    """No pseudo-counts, so that only an unseen context backs off."""
    return _interpolate(orders, kept, lambda _: 0)


def add_k(
    orders: Sequence[Ngrams], threads: int, kept: Kept | None, k: float = DEFAULT_K
) -> list[Weights]:
    """`k` for each word, spread evenly: the orders below count nothing, and so are uniform."""
    begin = orders[0].words[BEGIN]
    # N-grams that start a sentence are as long as they can be, so they keep their counts.
    lower = [n._replace(counts=n.counts * (n.words == begin)) for n in orders[:-1]]
    return _interpolate([*lower, orders[-1]], kept, lambda _: k * predicted_words(orders[0], kept))


SMOOTHINGS: dict[str, Estimator] = {
    "kneser-ney": kneser_ney,
    "witten-bell": witten_bell,
    "add-k": add_k,
    "relative-frequency": relative_frequency,
}


def choose_estimator(smoothing: str, k: float | None) -> Estimator:
    estimator = SMOOTHINGS[check_choice("smoothing", smoothing, SMOOTHINGS)]
    if k is None:
        return estimator
    if estimator is not add_k:
        raise InputError(f"k is only for add-k smoothing, not for {smoothing}")
    if (added := check_number("k", k, 0, _LARGEST_K)) == 0:
        raise InputError("k must be above 0; for no smoothing, choose relative-frequency")
    return lambda orders, threads, kept: add_k(orders, threads, kept, added)


def _interpolate(
    orders: Sequence[Ngrams],
    kept: Kept | None,
    pseudo_count: Callable[[NDArray[np.intp]], NDArray[np.intp] | float],
) -> list[Weights]:
    """`pseudo_count` is given the number of different words that follow each context."""
    weights: list[Weights] = []
    # Below the unigrams lies one empty context, in which every word but <s> is as likely.
    lower = np.full(1, 1 / predicted_words(orders[0], kept))
    for index, ngrams in enumerate(orders):
        counts, contexts = ngrams.counts.astype(np.float64), ngrams.prefixes.astype(np.intp)
        if index == 0:
            counts[BEGIN] = 0
        followers = np.bincount(contexts[counts > 0], minlength=len(lower))
        # Any pseudo-count leaves everything to the order below if a context has no counts.
        pseudo = np.where(followers > 0, pseudo_count(followers), 1)
        totals = np.bincount(contexts, counts, len(lower)) + pseudo
        if kept:  # the counts of pruned n-grams are spread as the pseudo-counts are
            pseudo = pseudo + np.bincount(contexts, counts * ~kept[index], len(lower))
        lower = (counts + pseudo[contexts] * lower[ngrams.suffixes]) / totals[contexts]
        if index > 0:
            weights[-1].backoffs[:] = to_log10(pseudo / totals)
        else:
            lower[BEGIN] = 0
        weights.append(Weights(to_log10(lower), np.zeros(len(lower), np.float32)))
    return weights
