"""The one n-best pool, which every optimiser works on."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from _fastsmt.tuning.pool import Pool, SeenHypotheses
from fastsmt._support.checks import check_threads
from fastsmt.metrics._metric import Metric
from fastsmt.metrics._registry import prepare_metric
from fastsmt.text._reader import References, read_references

Weights: TypeAlias = NDArray[np.float64]
# The hypotheses' text, a row of features for each, and where each sentence's begin.
NBestLists: TypeAlias = tuple[Lines, NDArray[np.float32], NDArray[np.int64]]


class NBestPool:
    """The hypotheses of a tuning set, reduced to their features and metric counts.

    `hypotheses` has a list of strings for each sentence, and `features` a row for each of those
    strings, in the same order. The other arguments are those of `fastsmt.score`.
    """

    def __init__(
        self,
        hypotheses: Iterable[Sequence[str]],
        features: ArrayLike,
        references: References,
        *,
        metric: str = "bleu",
        tokenizer: str | None = None,
        lowercase: bool = False,
        threads: int | None = None,
    ) -> None:
        threads = check_threads(threads)
        lists = _as_lists(hypotheses, features)
        read = read_references(references, len(lists[2]) - 1, "the list of n-best lists")
        prepared = prepare_metric(
            metric, read, tokenizer=tokenizer, lowercase=lowercase, threads=threads
        )
        self._start(prepared, lists, threads)

    @classmethod
    def _from_lists(cls, metric: Metric, lists: NBestLists, threads: int) -> "NBestPool":
        pool = cls.__new__(cls)
        pool._start(metric, lists, threads)
        return pool

    def __len__(self) -> int:
        """The number of hypotheses."""
        return len(self.features)

    @property
    def features(self) -> NDArray[np.float32]:
        """A row for each hypothesis, sentence by sentence, in the order in which they came."""
        return self._arrays.features

    @property
    def counts(self) -> NDArray[np.float64]:
        """The metric's row of counts for each hypothesis."""
        return self._arrays.counts

    @property
    def offsets(self) -> NDArray[np.int64]:
        """Sentence i has the rows from `offsets[i]` up to `offsets[i + 1]`."""
        return self._arrays.offsets

    def merge(self, hypotheses: Iterable[Sequence[str]], features: ArrayLike) -> int:
        """Add further n-best lists, and return how many of their hypotheses were new.

        A hypothesis is new unless its sentence has one with the same text and features.
        """
        return self._merge_lists(_as_lists(hypotheses, features))

    def score(self, weights: ArrayLike) -> float:
        """The metric's score of the hypotheses that `weights` rank first. Ties go to the oldest."""
        scores = self._arrays.model_scores(check_weights("weights", weights, self))
        return self._arrays.metric_score(scores)

    def _start(self, metric: Metric, lists: NBestLists, threads: int) -> None:
        self._metric = metric
        self._threads = threads
        self._seen = SeenHypotheses()
        _check_lists(lists, metric.sentence_count, lists[1].shape[1])
        sizes = np.diff(lists[2])
        if not sizes.all():
            raise InputError(f"sentence {sizes.argmin() + 1} has no hypothesis; each needs one")
        features, counts, offsets = self._count_new(lists)
        self._arrays = Pool(np.asfortranarray(features), counts, offsets, metric.formula)

    def _merge_lists(self, lists: NBestLists) -> int:
        _check_lists(lists, self._metric.sentence_count, self.features.shape[1])
        features, counts, offsets = self._count_new(lists)
        if len(features):
            # Each sentence's new hypotheses follow its old ones.
            sentences = np.concatenate(
                [_sentence_numbers(self.offsets), _sentence_numbers(offsets)]
            )
            sources = np.argsort(sentences, kind="stable")
            self._arrays = Pool(
                np.concatenate([self.features.T, features.T], axis=1).take(sources, axis=1).T,
                np.concatenate([self.counts, counts]).take(sources, axis=0),
                self.offsets + offsets,
                self._metric.formula,
            )
        return len(features)

    def _count_new(
        self, lists: NBestLists
    ) -> tuple[NDArray[np.float32], NDArray[np.float64], NDArray[np.int64]]:
        text, features, offsets = lists
        sentences = _sentence_numbers(offsets)
        new = self._seen.add(text, np.ascontiguousarray(features), sentences)
        counts = self._metric.count(text.take(new), sentences[new], self._threads)
        return features.take(new, axis=0), counts, np.searchsorted(new, offsets).astype(np.int64)


def check_weights(name: str, weights: ArrayLike, pool: NBestPool) -> Weights:
    """`weights` as a new array, if they are a finite number for each of the pool's features."""
    count = pool.features.shape[1]
    try:
        array = np.array(weights, np.float64)
    except (TypeError, ValueError):
        raise ArgumentTypeError(f"{name} must be a list of {count} numbers") from None
    if array.shape != (count,) or not np.isfinite(array).all():
        raise InputError(f"{name} must be {count} finite numbers, one for each feature")
    return array


def _sentence_numbers(offsets: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int64), np.diff(offsets))


def _as_lists(hypotheses: Iterable[Sequence[str]], features: ArrayLike) -> NBestLists:
    lists = list(hypotheses) if isinstance(hypotheses, Iterable) else [hypotheses]
    if any(isinstance(texts, str) or not isinstance(texts, Sequence) for texts in lists):
        raise ArgumentTypeError(
            'hypotheses must have a list for each sentence: [["best", "second best", ...], ...]'
        )
    wanted = "features must have one row of numbers for each hypothesis, all of the same length"
    try:
        with np.errstate(over="ignore"):
            rows = np.asarray(features, np.float32)
    except (TypeError, ValueError):
        raise ArgumentTypeError(wanted) from None
    if rows.ndim != 2 or not rows.shape[1]:
        raise InputError(wanted)
    offsets = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return Lines.from_strings(text for texts in lists for text in texts), rows, offsets


def _check_lists(lists: NBestLists, sentence_count: int, feature_count: int) -> None:
    text, features, offsets = lists
    if len(offsets) - 1 != sentence_count:
        raise InputError(f"expected {sentence_count} n-best lists, not {len(offsets) - 1}")
    if features.shape != (len(text), feature_count):
        raise InputError(
            f"expected {len(text)} rows of {feature_count} features, one for each hypothesis, "
            f"not {features.shape[0]} rows of {features.shape[1]}"
        )
    if not np.isfinite(features).all():
        row = np.isfinite(features).all(axis=1).argmin()
        sentence = np.searchsorted(offsets, row, side="right")
        raise InputError(f"a hypothesis of sentence {sentence} has a feature that is nan or inf")
