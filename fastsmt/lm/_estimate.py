"""From a corpus to a model: count, smooth, build the table."""

import contextlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.building import table_from_counted
from _fastsmt.lm.counting import NgramCounter
from _fastsmt.lm.ngrams import Ngrams, Weights
from _fastsmt.lm.table import HIGHEST_ORDER, NgramTable
from _fastsmt.support.errors import InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import check_integer, progress, release_all, spill
from fastsmt.lm._compact import compact_ngrams, list_words
from fastsmt.lm._kneser_ney import kneser_ney
from fastsmt.lm._pruning import check_thresholds, choose_kept, drop_pruned, thresholds_to_fit
from fastsmt.lm._smoothing import Estimator

# The further features' models are pruned, or each would outgrow the main model. An exact one may
# have this many n-grams: about 800 MB, which a corpus of some 250,000 pairs reaches.
_MOST_FURTHER_NGRAMS = 30_000_000
# A compact one may have this many, or in a large corpus two for every three tokens.
_MOST_COMPACT_NGRAMS = 2_000_000


class _Estimate(NamedTuple):
    vocabulary: Vocabulary
    orders: list[Ngrams]
    weights: list[Weights]


def estimate_ngrams(
    corpus: Corpus,
    order: int,
    threads: int,
    *,
    estimator: Estimator = kneser_ney,
    prune: Iterable[int] = (),
    most_ngrams: int | None = None,
    compact: bool = False,
) -> NgramTable:
    """A model with the corpus's own vocabulary and word ids, unless words are pruned.

    With `most_ngrams`, it is pruned as much as it takes to have no more, and `prune` is not used.
    """
    with _estimating(corpus, order, threads, estimator, prune, most_ngrams) as estimate:
        if compact:
            return compact_ngrams(*estimate)
        vocabulary, orders, weights = estimate
        # Handed over one at a time, so that each order is freed once it is in the table.
        smoothed = ((orders.pop(0), weights.pop(0)) for _ in range(order))
        return table_from_counted(vocabulary, smoothed, threads, spill)


def estimate_listed_ngrams(
    corpus: Corpus, order: int, threads: int
) -> tuple[NgramTable, dict[str, NDArray[np.uint8]]]:
    """A compact table, and the words of its n-grams, with which it can be written as ARPA text."""
    with _estimating(corpus, order, threads, kneser_ney, (), None) as estimate:
        listed = list_words(estimate.orders)
        return compact_ngrams(*estimate), listed


def estimate_further_ngrams(
    corpus: Corpus, order: int, threads: int, *, compact: bool = False
) -> NgramTable:
    """A further feature's model. Fixed discounts get no warning, as no user can mend them."""
    estimator = partial(kneser_ney, warn=False)
    most = _MOST_FURTHER_NGRAMS
    if compact:
        most = min(most, max(_MOST_COMPACT_NGRAMS, len(corpus.words) * 2 // 3))
    return estimate_ngrams(
        corpus, order, threads, estimator=estimator, most_ngrams=most, compact=compact
    )


@contextlib.contextmanager
def _estimating(
    corpus: Corpus,
    order: int,
    threads: int,
    estimator: Estimator,
    prune: Iterable[int],
    most_ngrams: int | None,
) -> Iterator[_Estimate]:
    """Count, smooth and prune. The block is the last stage of the progress bar."""
    order = check_integer("order", order, 1, HIGHEST_ORDER)
    thresholds = check_thresholds(prune, order)
    if not len(corpus):
        raise InputError("a language model needs at least one sentence")
    with progress("language model", 3, "stages") as advance:
        orders = list(count_ngrams(corpus, order, threads))
        advance(1)
        if most_ngrams is not None:
            thresholds = thresholds_to_fit(orders, most_ngrams)
        kept = choose_kept(orders, thresholds)
        weights = estimator(orders, threads, kept)
        vocabulary = drop_pruned(corpus.vocabulary, orders, weights, kept)
        del kept
        advance(1)
        yield _Estimate(vocabulary, orders, weights)


def count_ngrams(corpus: Corpus, order: int, threads: int) -> Iterator[Ngrams]:
    """The n-grams of each order from 1, with every sentence between <s> and </s>.

    Each order is one sorted run, which goes to the disk if memory is short.
    """
    counter = NgramCounter(corpus)
    for length in range(1, order + 1):
        if length > 1:
            counter.lengthen(threads)
        release_all()
        yield Ngrams(*map(spill, counter.ngrams))
