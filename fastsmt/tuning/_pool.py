"""The one n-best pool, which every optimiser works on."""

import threading
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _fastsmt.support.errors import ArgumentTypeError, InputError, InputWarning
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from _fastsmt.tuning.pool import Pool, SeenHypotheses
from _fastsmt.tuning.sparse import SparseMatrix, SparseRows, empty_matrix
from fastsmt._support._api import check_threads
from fastsmt.metrics._api import Metric, prepare_metric, warn_if_unspaced
from fastsmt.text._api import References, read_references

Weights: TypeAlias = NDArray[np.float64]
SparseFeatures: TypeAlias = Iterable[Mapping[str, float]]


class NBestLists(NamedTuple):
    """The hypotheses of every sentence, one list after another."""

    text: Lines
    features: NDArray[np.float32]  # a row for each hypothesis
    offsets: NDArray[np.int64]  # where each sentence's hypotheses begin, and the last one's end
    sparse: SparseRows | None = None


class NBestPool:
    """The hypotheses of a tuning set, reduced to their features and metric counts.

    `hypotheses` has a list of strings for each sentence, and `features` a row for each of those
    strings, in the same order. `sparse_features` has a dict from names to values for each string.
    The other arguments are those of `fastsmt.score`.

    Weights for a pool are one for each column of `features`, then one for each of `sparse_names`.
    """

    def __init__(
        self,
        hypotheses: Iterable[Sequence[str]],
        features: ArrayLike,
        references: References,
        *,
        sparse_features: SparseFeatures | None = None,
        metric: str = "bleu",
        tokenizer: str | None = None,
        lowercase: bool = False,
        threads: int | None = None,
        encoding: str | None = None,
    ) -> None:
        threads = check_threads(threads)
        lists = _as_lists(hypotheses, features, sparse_features)
        count = len(lists.offsets) - 1
        read = read_references(references, count, "the list of n-best lists", encoding=encoding)
        prepared = prepare_metric(
            metric, read, tokenizer=tokenizer, lowercase=lowercase, threads=threads
        )
        warn_if_unspaced(prepared, read[0])
        if lists.text.data.isspace():
            message = "every hypothesis is empty, so no weights are better than others"
            warnings.warn(message, InputWarning, stacklevel=2)
        self._start(prepared, lists, threads)

    @classmethod
    def _from_lists(
        cls, metric: Metric, lists: NBestLists, threads: int, sparse_names: Iterable[str] = ()
    ) -> "NBestPool":
        """`sparse_names` come first among the pool's, whether the lists have them or not."""
        pool = cls.__new__(cls)
        pool._start(metric, lists, threads, sparse_names)
        return pool

    def __len__(self) -> int:
        """The number of hypotheses."""
        return len(self.features)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_merging": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _merging=threading.Lock())

    @property
    def features(self) -> NDArray[np.float32]:
        """A row for each hypothesis, sentence by sentence, in the order in which they came."""
        return self._arrays.features

    @property
    def sparse_names(self) -> list[str]:
        """The names of the sparse features. Merging adds new ones at the end."""
        return list(self._sparse_columns)

    @property
    def counts(self) -> NDArray[np.float64]:
        """The metric's row of counts for each hypothesis."""
        return self._arrays.counts

    @property
    def offsets(self) -> NDArray[np.int64]:
        """Sentence i has the rows from `offsets[i]` up to `offsets[i + 1]`."""
        return self._arrays.offsets

    def merge(
        self,
        hypotheses: Iterable[Sequence[str]],
        features: ArrayLike,
        *,
        sparse_features: SparseFeatures | None = None,
    ) -> int:
        """Add further n-best lists, and return how many of their hypotheses were new.

        A hypothesis is new unless its sentence has one with the same text and features. The
        arguments are those of `NBestPool`.
        """
        lists = _as_lists(hypotheses, features, sparse_features)
        with self._merging:
            return self._merge_lists(lists)

    def score(self, weights: ArrayLike) -> float:
        """The metric's score of the hypotheses that `weights` rank first. Ties go to the oldest."""
        arrays = self._arrays  # which a merge on another thread may replace
        return arrays.metric_score(arrays.model_scores(check_weights("weights", weights, self)))

    def _start(
        self, metric: Metric, lists: NBestLists, threads: int, sparse_names: Iterable[str] = ()
    ) -> None:
        self._metric = metric
        self._threads = threads
        self._merging = threading.Lock()
        self._seen = SeenHypotheses()
        self._sparse_columns = {name: column for column, name in enumerate(sparse_names)}
        _check_lists(lists, metric.sentence_count, lists.features.shape[1])
        sizes = np.diff(lists.offsets)
        if not sizes.all():
            raise InputError(f"sentence {sizes.argmin() + 1} has no hypothesis; each needs one")
        features, counts, offsets, sparse = self._count_new(lists)
        self._arrays = Pool(np.asfortranarray(features), counts, offsets, metric.formula, sparse)

    def _merge_lists(self, lists: NBestLists) -> int:
        _check_lists(lists, self._metric.sentence_count, self.features.shape[1])
        features, counts, offsets, sparse = self._count_new(lists)
        # Each sentence's new hypotheses follow its old ones.
        sentences = np.concatenate([run_numbers(self.offsets), run_numbers(offsets)])
        sparse = self._arrays.sparse.followed_by(sparse).take(np.argsort(sentences, kind="stable"))
        runs = list(zip(pairwise(self.offsets.tolist()), pairwise(offsets.tolist()), strict=True))

        def join(part: tuple[NDArray[Any], NDArray[Any], Literal["C", "F"]]) -> NDArray[Any]:
            old, new, order = part
            joined = np.empty((len(sentences), old.shape[1]), old.dtype, order)
            pieces = [each for (a, b), (c, d) in runs for each in (old[a:b], new[c:d])]
            return np.concatenate(pieces, out=joined)

        parts: list[tuple[NDArray[Any], NDArray[Any], Literal["C", "F"]]]
        parts = [(self.features, features, "F"), (self.counts, counts, "C")]
        all_features, all_counts = map_in_order(join, parts, self._threads)
        self._arrays = Pool(
            all_features, all_counts, self.offsets + offsets, self._metric.formula, sparse
        )
        return len(features)

    def _count_new(
        self, lists: NBestLists
    ) -> tuple[NDArray[np.float32], NDArray[np.float64], NDArray[np.int64], SparseMatrix]:
        sentences, sparse = run_numbers(lists.offsets), self._sparse_matrix(lists)
        new = self._seen.add(lists.text, np.ascontiguousarray(lists.features), sparse, sentences)
        counts = self._metric.count(lists.text.take(new), sentences[new], self._threads)
        offsets = np.searchsorted(new, lists.offsets).astype(np.int64)
        return lists.features.take(new, axis=0), counts, offsets, sparse.take(new)

    def _sparse_matrix(self, lists: NBestLists) -> SparseMatrix:
        """The lists' sparse features in the pool's columns, which grow to hold them."""
        known = self._sparse_columns
        if lists.sparse is None:
            return empty_matrix(len(lists.text), len(known))
        names, offsets, ids, values = lists.sparse
        columns = np.array([known.setdefault(name, len(known)) for name in names], np.int32)
        return SparseMatrix(len(known), offsets, columns[ids], values)


def check_weights(name: str, weights: ArrayLike, pool: NBestPool) -> Weights:
    """`weights` as a new array, if they are a finite number for each of the pool's features."""
    count = pool._arrays.weight_count
    try:
        array = _real_array(weights, np.float64).copy()
    except (TypeError, ValueError, OverflowError):
        raise ArgumentTypeError(f"{name} must be a list of {count} numbers") from None
    if array.shape != (count,) or not np.isfinite(array).all():
        raise InputError(f"{name} must be {count} finite numbers, one for each feature")
    return array


def _real_array(values: ArrayLike, dtype: type[np.floating[Any]]) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError("numpy would drop the imaginary parts")
    with np.errstate(over="ignore"):
        return array.astype(dtype, copy=False)


def run_numbers(offsets: NDArray[np.int64]) -> NDArray[np.int64]:
    """The run that each item is in: for a pool's offsets, the sentence of each hypothesis."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int64), np.diff(offsets))


def _as_lists(
    hypotheses: Iterable[Sequence[str]], features: ArrayLike, sparse_features: SparseFeatures | None
) -> NBestLists:
    lists = list(hypotheses) if isinstance(hypotheses, Iterable) else [hypotheses]
    if any(isinstance(texts, str) or not isinstance(texts, Sequence) for texts in lists):
        raise ArgumentTypeError(
            'hypotheses must have a list for each sentence: [["best", "second best", ...], ...]'
        )
    wanted = "features must have one row of numbers for each hypothesis, all of the same length"
    try:
        rows = _real_array(features, np.float32)
    except (TypeError, ValueError, OverflowError):
        raise ArgumentTypeError(wanted) from None
    if rows.ndim != 2 or not rows.shape[1]:
        raise InputError(wanted)
    offsets = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    text = Lines.from_strings(text for texts in lists for text in texts)
    sparse = None if sparse_features is None else _as_sparse_rows(sparse_features)
    return NBestLists(text, rows, offsets, sparse)


def _as_sparse_rows(sparse_features: SparseFeatures) -> SparseRows:
    try:
        rows = list(sparse_features)
        names = Vocabulary.from_words(name for row in rows for name in row)
        with np.errstate(over="ignore"):
            values = np.fromiter((value for row in rows for value in row.values()), np.float32)
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise ArgumentTypeError(
            'sparse_features must have a dict for each hypothesis: [{"name": 1.0, ...}, ...]'
        ) from None
    ids = np.fromiter((names.find(name) for row in rows for name in row), np.int32)
    return SparseRows(names, np.cumsum([0, *map(len, rows)], dtype=np.int64), ids, values)


def _check_lists(lists: NBestLists, sentence_count: int, feature_count: int) -> None:
    text, features, offsets, sparse = lists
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
    if sparse is not None:
        _check_sparse_rows(sparse, len(text))


def _check_sparse_rows(sparse: SparseRows, count: int) -> None:
    if len(sparse.offsets) - 1 != count:
        raise InputError(
            f"expected sparse features for {count} hypotheses, not {len(sparse.offsets) - 1}"
        )
    if not np.isfinite(sparse.values).all():
        name = sparse.names[sparse.ids[np.isfinite(sparse.values).argmin()]]
        raise InputError(f"the sparse feature {name} has a value that is nan or inf")
