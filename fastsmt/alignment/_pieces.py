"""Cutting very long sentence pairs, since aligning a pair costs the product of its lengths."""

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus

LONGEST_WHOLE = 1024
LONGEST_PIECE = 256


class Pieces:
    """A parallel corpus whose very long pairs are cut along the diagonal into equal pieces."""

    def __init__(self, source: Corpus, target: Corpus) -> None:
        longer = np.maximum(source.lengths, target.lengths)
        counts = np.where(longer > LONGEST_WHOLE, -(-longer // LONGEST_PIECE), 1)
        self._first_pieces = np.append(np.int64(0), np.cumsum(counts))
        self.source, source_starts = self._cut(source)
        self.target, target_starts = self._cut(target)
        self._starts = np.stack([source_starts, target_starts], axis=1).astype(np.int32)

    def join(self, links: Links) -> Links:
        """The whole pairs' links, from those of the pieces."""
        shifts = np.repeat(self._starts, np.diff(links.offsets), axis=0)
        return Links(links.positions + shifts, links.offsets[self._first_pieces])

    def _cut(self, side: Corpus) -> tuple[Corpus, NDArray[np.int64]]:
        """One side's pieces, and where each starts in its sentence."""
        counts = np.diff(self._first_pieces)
        pairs = np.repeat(np.arange(len(side)), counts)
        numbers = np.arange(len(pairs)) - self._first_pieces[pairs]
        starts = side.lengths[pairs] * numbers // counts[pairs]
        offsets = np.append(side.offsets[pairs] + starts, len(side.words))
        return Corpus(side.words, offsets, side.vocabulary), starts
