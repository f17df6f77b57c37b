"""Kneser-Ney estimation with lmplz's treatment of text, discounts and the unknown word."""

import os
import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.arpa import spell_words
from _fastsmt.lm.ngrams import Ngrams
from _fastsmt.lm.smoothing import count_counts
from _fastsmt.lm.table import MARKERS
from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.escaping import unescape_lines
from _fastsmt.text.lines import Lines
from fastsmt._support._api import progress
from fastsmt.lm._api import (
    BEGIN,
    choose_kept,
    count_ngrams,
    drop_pruned,
    estimate_discounts,
    interpolate_orders,
    uniform_base,
    write_counted_arpa,
)
from fastsmt.text._api import read_lines, source_name

_UNKNOWN = MARKERS.index("<unk>") - len(MARKERS)
_SYMBOL = re.compile(rb"(?<![^ \t\n])(?:<s>|</s>|<unk>)(?![^ \t\n])")


class LmplzSettings(NamedTuple):
    """lmplz's flags, checked."""

    text: str
    encoding: str | None
    arpa: str
    thresholds: Sequence[int]  # one for each order
    fallback: Sequence[float] | None  # discounts for an order whose own cannot be estimated
    skip_symbols: bool
    interpolate_unigrams: bool
    vocab_pad: int
    verbose_header: bool


def run_lmplz(settings: LmplzSettings, threads: int) -> None:
    corpus = _read_corpus(settings.text, settings.encoding, settings.skip_symbols)
    with progress("language model", 2, "stages") as advance:
        orders = list(count_ngrams(corpus, len(settings.thresholds), threads))
        advance(1)
        kept = choose_kept(orders, settings.thresholds)
        base = uniform_base(orders[0], kept, settings.vocab_pad)
        if not settings.interpolate_unigrams:
            base[:], base[_UNKNOWN] = 0, 1
        choose_discounts = partial(_choose_discounts, orders, settings.fallback)
        weights = interpolate_orders(orders, base, choose_discounts, kept, threads)
        weights[0].probabilities[BEGIN] = 0
        vocabulary = drop_pruned(corpus.vocabulary, orders, weights, kept)
    preamble = _describe(settings.text, corpus) if settings.verbose_header else b""
    spellings = unescape_lines(spell_words(vocabulary))
    write_counted_arpa(orders, weights, spellings, settings.arpa, threads, preamble)


def _read_corpus(path: str, encoding: str | None, skip_symbols: bool) -> Corpus:
    lines, name = read_lines(path, encoding=encoding), source_name(path)
    lines = Lines(lines.data.replace(b"\r", b" ").replace(b"\0", b" "), lines.offsets)
    corpus = Corpus.encode(lines)
    if any(marker in corpus.vocabulary for marker in MARKERS):
        symbol = next(_SYMBOL.finditer(lines.data))
        number = np.searchsorted(lines.offsets, symbol.start(), "right")
        problem = f"{name}, line {number}: {symbol[0].decode()} is reserved"
        if not skip_symbols:
            raise InputError(f"{problem}; --skip_symbols reads <s>, </s> and <unk> as spaces")
        warnings.warn(f"{problem}; reading all such symbols as spaces", InputWarning, stacklevel=2)
        corpus = Corpus.encode(Lines.from_bytes(_SYMBOL.sub(b" ", lines.data)))
    if not len(corpus.words):
        raise InputError(f"{name} is empty: a language model needs some words")
    return corpus


def _choose_discounts(
    orders: Sequence[Ngrams],
    fallback: Sequence[float] | None,
    length: int,
    counts: NDArray[np.uint32],
) -> Sequence[float]:
    if length < len(orders) and (last := _last_ngram(orders[:length])) is not None:
        # In these statistics lmplz takes one n-gram's plain count, which shows on a small text.
        counts = counts.copy()
        counts[last] = orders[length - 1].counts[last]
    if discounts := estimate_discounts(count_counts(counts, 4)):
        return discounts
    problem = f"the text is too small or too regular to estimate discounts for {length}-grams"
    if fallback is None:
        raise InputError(f"{problem}: remove repeated lines, or add --discount_fallback")
    warnings.warn(f"{problem}; using {tuple(fallback)}", InputWarning, stacklevel=2)
    return fallback


def _last_ngram(orders: Sequence[Ngrams]) -> int | None:
    """The longest n-gram that ends lmplz's sorted list, in which <s> comes before all words."""
    words = len(orders[0].words) - len(MARKERS)
    last = words - 1
    for ngrams in orders[1:]:
        start, stop = np.searchsorted(ngrams.suffixes, np.array([last, last + 1], np.uint32))
        if start == stop:
            return None
        last = max(start, stop - 1 - (ngrams.words[stop - 1] >= words))
    return last


def _describe(path: str, corpus: Corpus) -> bytes:
    return os.fsencode(
        f"# Input file: {source_name(path)}\n"
        f"# Token count: {len(corpus.words)}\n"
        "# Smoothing: Modified Kneser-Ney\n"
    )
