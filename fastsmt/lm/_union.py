"""The n-grams that any of several models has, and what each model says about all of them."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams
from _fastsmt.lm.table import MARKERS, NgramTable
from _fastsmt.support.errors import ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.lm._logarithms import IMPOSSIBLE

_WORD_MASK = 0x0FFFFFFF  # as in table.pxd, which also gives the columns of a table's entries
_SUFFIX, _WORD, _PROBABILITY, _BACKOFF = range(4)
_ABSENT = -1


class Order(NamedTuple):
    """The n-grams of one length. The weights are log10, with a row for each model."""

    keys: NDArray[np.int64]  # sorted: the suffix's id above the first word
    ngrams: Ngrams  # without counts
    probabilities: NDArray[np.float32]  # by backing off, where the model lacks the n-gram
    backoffs: NDArray[np.float32]


class Union:
    """Models over one vocabulary. Each gives the probability 0 to the words that it lacks."""

    def __init__(self, tables: Sequence[NgramTable]) -> None:
        words = chain.from_iterable(table.vocabulary for table in tables)
        self.vocabulary = Vocabulary.from_words(dict.fromkeys(words))
        self._markers = len(self.vocabulary) + np.arange(len(MARKERS))
        self._tables = tables
        # For each model, our id of each of its words, and of each slot of its latest order.
        self._words = [
            np.append(self.vocabulary.find_all(t.vocabulary), self._markers) for t in tables
        ]
        self._ids = list(self._words)
        self.orders = [self._unigrams()]
        while len(self.orders) < max(table.order for table in tables):
            self.orders.append(self._next_order())

    def token_probabilities(self, lines: Lines) -> NDArray[np.float64]:
        """A row for each model: its probability of each word and sentence end of `lines`."""
        words, places = self._mark_sentences(Corpus.encode(lines))
        ids = words
        logs = self.orders[0].probabilities[:, ids].astype(np.float64)
        for history, order in enumerate(self.orders[1:], 1):
            contexts = np.where(places >= history, np.roll(ids, 1), _ABSENT)
            backs_off = contexts != _ABSENT
            logs[:, backs_off] += self.orders[history - 1].backoffs[:, contexts[backs_off]]
            keys = _keys(ids, np.roll(words, history))
            ids = np.where(backs_off, _find(order.keys, keys), _ABSENT)
            logs[:, ids != _ABSENT] = order.probabilities[:, ids[ids != _ABSENT]]
        return np.power(10.0, np.clip(logs[:, places > 0], IMPOSSIBLE, 0))

    def _mark_sentences(self, corpus: Corpus) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Our ids of the words, with <s> and </s>, and the place of each in its sentence."""
        unknown, begin, end = self._markers
        lengths = corpus.lengths + 2
        places = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
        words = np.where(places == 0, begin, end)
        known = self.vocabulary.find_all(corpus.vocabulary)[corpus.words]
        words[(places > 0) & (np.roll(places, -1) > 0)] = np.where(known < 0, unknown, known)
        return words, places

    def _unigrams(self) -> Order:
        words = np.arange(len(self.vocabulary) + len(MARKERS))
        shape, zeros = (len(self._tables), len(words)), np.zeros(len(words), np.uint32)
        ngrams = Ngrams(words.astype(np.uint32), zeros, zeros, zeros)
        order = Order(
            words, ngrams, np.full(shape, -np.inf, np.float32), np.zeros(shape, np.float32)
        )
        for model, table in enumerate(self._tables):
            _copy_weights(table.entries[0], order, model, self._words[model])
        return order

    def _next_order(self) -> Order:
        known = len(self.orders)
        stored = {
            model: self._stored_keys(model, table.entries[known])
            for model, table in enumerate(self._tables)
            if table.order > known
        }
        all_keys = np.concatenate([keys for _, keys in stored.values()])
        keys, ids = np.unique(all_keys, return_inverse=True)
        order = self._backed_off(keys)
        for model, (slots, _) in stored.items():
            entries = self._tables[model].entries[known]
            own_ids, ids = ids[: len(slots)], ids[len(slots) :]
            _copy_weights(entries.take(slots, axis=0), order, model, own_ids)
            self._ids[model] = np.full(len(entries), _ABSENT)
            self._ids[model][slots] = own_ids
        return order

    def _stored_keys(
        self, model: int, entries: NDArray[np.uint32]
    ) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """The slots of a model's next order that are in use, and our keys for their n-grams."""
        slots = np.flatnonzero(entries[:, _WORD] != _WORD_MASK)
        suffixes, words = entries[slots, _SUFFIX], entries[slots, _WORD] & _WORD_MASK
        _require((suffixes < len(self._ids[model])) & (words < len(self._words[model])))
        keys = _keys(self._ids[model][suffixes], self._words[model][words])
        _require(keys >= 0)
        return slots, keys

    def _backed_off(self, keys: NDArray[np.int64]) -> Order:
        """The next order, as if no model had any of its n-grams."""
        lower, suffixes, words = self.orders[-1], keys >> 32, keys & _WORD_MASK
        prefixes = words
        if len(self.orders) > 1:
            prefixes = _find(lower.keys, _keys(lower.ngrams.prefixes[suffixes], words))
            _require(prefixes != _ABSENT)
        columns = (words, suffixes, prefixes, np.zeros(len(keys)))
        ngrams = Ngrams(*(column.astype(np.uint32) for column in columns))
        logs = lower.backoffs.take(prefixes, axis=1) + lower.probabilities.take(suffixes, axis=1)
        return Order(keys, ngrams, logs, np.zeros_like(logs))


def _keys(suffixes: NDArray[Any], words: NDArray[np.int64]) -> NDArray[np.int64]:
    return suffixes.astype(np.int64) << 32 | words


def _find(keys: NDArray[np.int64], wanted: NDArray[np.int64]) -> NDArray[np.int64]:
    """The index in the sorted `keys` of each wanted key, or _ABSENT."""
    if not len(keys):
        return np.full(len(wanted), _ABSENT)
    indices = np.searchsorted(keys, wanted)
    return np.where(keys.take(indices, mode="clip") == wanted, indices, _ABSENT)


def _copy_weights(entries: NDArray[np.uint32], order: Order, model: int, ids: NDArray[Any]) -> None:
    values = entries.view(np.float32)
    order.probabilities[model, ids] = values[:, _PROBABILITY]
    order.backoffs[model, ids] = values[:, _BACKOFF]


def _require(conditions: NDArray[np.bool_]) -> None:
    if not conditions.all():
        raise ModelError("a language model is damaged")
