"""What the networks predict, and from what. `decoding/neural_feature.pyx` does the same.

A target word's *position* is the first source word that it is linked to, or without a link that of
the word before it. Its *jump* is how far that is from the position before, or that it has no link.

- WORDS: a target word, from the source words round its position, its jump and the three words
  before it. This is the joint model of Devlin et al. (2014).
- LEXICAL: a source word's first linked target word, or that it has none, from the source words
  round it. It sees the source words that are left out, which WORDS does not.
- ORDER: the next jump, from the last position, the last jump and the last three words.

The tokens that a network reads are numbered in one row: source words, target words and jumps. Each
of the two vocabularies is followed by three marks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus

WORDS, LEXICAL, ORDER = range(3)
UNKNOWN, BEFORE, AFTER = range(MARKS := 3)  # as a label, BEFORE is no word at all
WINDOW, REACH = 12, 5  # source words, and how many of them are before the position
HISTORY, FARTHEST = 3, 8
UNLINKED = 2 * FARTHEST + 1
JUMPS = UNLINKED + 1

Ids = NDArray[np.int32]


class Examples(NamedTuple):
    """Each reads runs of `text`."""

    text: Ids
    runs: list[tuple[NDArray[np.int64], int]]  # where each example's starts, and their length
    labels: Ids

    def tokens(self, chosen: NDArray[np.int64]) -> Ids:
        places = [starts[chosen, None] + np.arange(length) for starts, length in self.runs]
        tokens: Ids = self.text[np.hstack(places)]
        return tokens


def make_examples(source: Corpus, target: Corpus, links: Links) -> dict[int, Examples]:
    """By task."""
    sizes = len(source.vocabulary), len(target.vocabulary)
    sources, source_starts = _pad(source, REACH + 1, WINDOW - REACH)
    targets, target_starts = _pad(target, HISTORY, 1)
    first_jump = len(sources) + len(targets)
    others = np.concatenate([targets, sizes[1] + MARKS + np.arange(JUMPS)])
    text = np.concatenate([sources, sizes[0] + MARKS + others]).astype(np.int32)

    linked = np.diff(links.offsets)
    froms = links.positions[:, 0] + source_starts.repeat(linked)
    tos = links.positions[:, 1] + target_starts.repeat(linked)
    positions = np.full(len(targets), len(sources), np.int64)
    np.minimum.at(positions, tos, froms)
    partners = np.full(len(sources), len(targets), np.int64)
    np.minimum.at(partners, froms, tos)
    positions[target_starts - 1] = source_starts - 1
    positions[target_starts + np.diff(target.offsets)] = source_starts + np.diff(source.offsets)
    has_link = positions < len(sources)
    positions = positions[np.maximum.accumulate(np.arange(len(targets)) * has_link)]
    steps = np.diff(positions, prepend=0).clip(-FARTHEST, FARTHEST)
    jumps = np.where(has_link, FARTHEST + steps, UNLINKED)
    jumps[target_starts - 1] = UNLINKED

    def in_context(words: NDArray[np.int64], at: NDArray[np.int64], labels: Ids) -> Examples:
        window, history = positions[at] - REACH, len(sources) + words - HISTORY
        runs = [(window, WINDOW), (history, HISTORY), (first_jump + jumps[at], 1)]
        return Examples(text, runs, labels)

    words, middles = (
        np.flatnonzero(targets != sizes[1] + BEFORE),
        np.flatnonzero(sources < sizes[0]),
    )
    translations = np.append(targets, sizes[1] + BEFORE).astype(np.int32)[partners[middles]]
    return {
        WORDS: in_context(words, words, targets[words]),
        LEXICAL: Examples(text, [(middles - REACH, WINDOW)], translations),
        ORDER: in_context(words, words - 1, jumps[words].astype(np.int32)),
    }


def _pad(side: Corpus, before: int, after: int) -> tuple[Ids, NDArray[np.int64]]:
    """The words with so many marks round each sentence, and where each sentence now starts."""
    shifts = before + (before + after) * np.arange(len(side))
    size = len(side.vocabulary)
    words = np.full(len(side.words) + (before + after) * len(side), size + BEFORE, np.int32)
    words[np.arange(len(side.words)) + shifts.repeat(np.diff(side.offsets))] = side.words
    words[(side.offsets[1:] + shifts)[:, None] + np.arange(after)] = size + AFTER
    return words, side.offsets[:-1] + shifts
