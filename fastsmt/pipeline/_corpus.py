"""Choosing which pairs to train on, and which to tune on."""

import warnings
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.text._api import find_ranges

MAX_WORDS = 200
MAX_CHARACTERS = 1000  # for the `char` tokeniser
MAX_RATIO = 9

_MORE_NEW_WORDS = 1.4
_HELD_OUT_SHARE = 0.1
_MOST_HELD_OUT = 1000
_FEWEST_HELD_OUT = 20  # fewer would fit the weights to noise


class Bitext(NamedTuple):
    """Tokenised pairs, and their links if the user gave any."""

    source: Lines
    target: Lines
    links: Links | None

    def take(self, pairs: NDArray[np.intp]) -> "Bitext":
        if len(pairs) == len(self.source):
            return self
        links = self.links.take(pairs) if self.links is not None else None
        return Bitext(self.source.take(pairs), self.target.take(pairs), links)


class Selection(NamedTuple):
    """The pairs worth training on."""

    kept: NDArray[np.intp]
    skipped: dict[str, int]  # by reason


def find_usable(source: Lines, target: Lines, longest: int) -> Selection:
    """Skip tokenised pairs that are unlikely to be translations, or too slow to link."""
    lengths = source.count_tokens(), target.count_tokens()
    shorter, longer = np.minimum(*lengths), np.maximum(*lengths)
    faults = {
        "with an empty side": shorter == 0,
        "with <range> for a side": find_ranges(source) | find_ranges(target),
        f"longer than {longest} tokens": longer > longest,
        f"with one side over {MAX_RATIO} times as long as the other": longer > MAX_RATIO * shorter,
    }
    usable, skipped = np.ones(len(source), bool), {}
    for reason, faulty in faults.items():
        if count := int((faulty & usable).sum()):
            skipped[reason] = count
        usable &= ~faulty
    return Selection(np.flatnonzero(usable), skipped)


def select_pairs(source: Lines, target: Lines, longest: int, name: str) -> Selection:
    """`find_usable`, with a warning of the others."""
    kept, skipped = find_usable(source, target, longest)
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in skipped.items())
    if not len(kept):
        raise InputError(f"{name} has no usable sentence pair: {reasons or 'it is empty'}")
    if skipped:
        message = f"skipped {sum(skipped.values()):,} of {len(source):,} pairs: {reasons}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return Selection(kept, skipped)


def is_of_another_kind(text: Lines, corpus: Lines) -> bool:
    """Whether it has far more new words than the corpus's words that were seen once predict."""
    known = Corpus.encode(corpus)
    expected = (np.bincount(known.words) == 1).sum() / len(known.words)
    words = Corpus.encode(text, known.vocabulary).words
    return bool((words >= len(known.vocabulary)).sum() > _MORE_NEW_WORDS * expected * len(words))


def hold_out(source: Lines, kept: NDArray[np.intp], seed: int) -> NDArray[np.intp]:
    """Pairs to tune on, whose source occurs only once; none if there are too few."""
    sentences = list(source)
    occurrences = Counter(sentences)
    unique = np.array([index for index in kept.tolist() if occurrences[sentences[index]] == 1])
    count = min(_MOST_HELD_OUT, int(_HELD_OUT_SHARE * len(kept)), len(unique))
    if count < _FEWEST_HELD_OUT:
        message = "too few different sentences to hold any out for tuning: using default weights"
        warnings.warn(message, InputWarning, stacklevel=2)
        return kept[:0]
    return np.sort(np.random.default_rng(seed).choice(unique, count, replace=False))
