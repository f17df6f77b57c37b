"""Linear interpolation of models, merged into one back-off model (Stolcke 2002).

The models may differ in vocabulary, order and smoothing. The result is one back-off model with
every n-gram that any of them has. Each of those gets the weighted sum of the models' probabilities,
and the back-off weights are set so that every context sums to 1. So for an n-gram that no model
has, the result only approximates the weighted sum.

A model gives the probability 0 to a word that only others know, and backs off past it in a context.
`<unk>` stands for the words that no model knows.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams, Weights
from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support._api import PathLike, check_number, check_threads, progress
from fastsmt.lm._logarithms import BEGIN, to_log10
from fastsmt.lm._model import LanguageModel
from fastsmt.lm._union import Union
from fastsmt.text._api import TextSource, read_lines, source_name

Item = TypeVar("Item")

_MOST_ITERATIONS = 1000
_SETTLED = 1e-7  # the largest change of a weight at which EM stops
_ROUNDING = 1e-6  # probability mass that sums of float32 values cannot tell from none


class Mixture(NamedTuple):
    """What `mix` returns: the merged `model`, and in `weights` each model's share of it."""

    model: LanguageModel
    weights: tuple[float, ...]


def mix(
    models: Iterable[LanguageModel | PathLike],
    *,
    weights: Iterable[float] | None = None,
    held_out: TextSource | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> Mixture:
    """Interpolate `models`, or the files that hold them, into one back-off model.

    Give either `weights`, which are scaled to sum to 1, or `held_out` text to fit them on.
    """
    from _fastsmt.lm.building import table_from_counted  # only on use, for a faster start

    threads, models = check_threads(threads), _check_list("models", models)
    if len(models) < 2:
        raise InputError(f"mixing needs at least two models, not {len(models)}")
    if (weights is None) == (held_out is None):
        raise InputError("give either weights or held_out text to fit them on")
    if weights is not None:
        shares = _check_weights(weights, len(models))
    if held_out is not None and not len(lines := read_lines(held_out, encoding=encoding)):
        raise InputError(f"{source_name(held_out)} is empty: fitting weights needs some text")
    tables = [_open(model, encoding, threads)._exact_table(threads) for model in models]
    with progress("mixing", 3, "stages") as advance:
        union = Union(tables)
        advance(1)
        if held_out is not None:
            shares = _fit_weights(union.token_probabilities(lines))
        advance(1)
        table = table_from_counted(union.vocabulary, _merge(union, shares), threads)
    return Mixture(LanguageModel(table), tuple(shares.tolist()))


def _fit_weights(probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
    """The weights that make the tokens likeliest, by EM. Each model has a row of tokens."""
    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MOST_ITERATIONS):
        joint = weights[:, None] * probabilities
        weights, previous = (joint / joint.sum(axis=0)).mean(axis=1), weights
        if abs(weights - previous).max() < _SETTLED:
            break
    return weights


def _merge(union: Union, shares: NDArray[np.float64]) -> Iterator[tuple[Ngrams, Weights]]:
    """Each order's n-grams with their mixed probabilities, and back-offs that sum them to 1."""
    lower = _weighted_sum(union.orders[0].probabilities, shares)
    lower[BEGIN] = 0
    for shorter, order in pairwise(union.orders):
        probabilities = _weighted_sum(order.probabilities, shares)
        backoffs = _backoffs(order.ngrams, probabilities, lower)
        yield shorter.ngrams, Weights(to_log10(lower), to_log10(backoffs))
        lower = probabilities
    yield union.orders[-1].ngrams, Weights(to_log10(lower), np.zeros(len(lower), np.float32))


def _weighted_sum(logs: NDArray[np.float32], shares: NDArray[np.float64]) -> NDArray[np.float64]:
    total = np.zeros(logs.shape[1])
    for share, row in zip(shares, logs, strict=True):
        total += share * np.power(10.0, row, dtype=np.float64)
    return total


def _backoffs(
    ngrams: Ngrams, probabilities: NDArray[np.float64], lower: NDArray[np.float64]
) -> NDArray[np.float64]:
    """For each context, the mass that its n-grams leave, over what they leave one order down."""
    left = 1 - np.bincount(ngrams.prefixes, probabilities, len(lower))
    left_below = 1 - np.bincount(ngrams.prefixes, lower[ngrams.suffixes], len(lower))
    return np.divide(left, left_below, out=np.ones(len(lower)), where=left_below > _ROUNDING)


def _open(model: LanguageModel | PathLike, encoding: str | None, threads: int) -> LanguageModel:
    if isinstance(model, LanguageModel):
        return model
    return LanguageModel.load(model, encoding=encoding, threads=threads)


def _check_list(name: str, values: Iterable[Item]) -> Sequence[Item]:
    if isinstance(values, str | bytes | os.PathLike) or not isinstance(values, Iterable):
        raise ArgumentTypeError(f"{name} must be a list, not a {type(values).__name__}")
    return list(values)


def _check_weights(weights: Iterable[float], models: int) -> NDArray[np.float64]:
    shares = np.array([check_number("a weight", w, 0) for w in _check_list("weights", weights)])
    if len(shares) != models:
        raise InputError(f"{models} models need {models} weights, not {len(shares)}")
    if not shares.any():
        raise InputError("at least one weight must be above 0")
    shares /= shares.max()  # so that the sum cannot overflow
    shares /= shares.sum()
    return shares
