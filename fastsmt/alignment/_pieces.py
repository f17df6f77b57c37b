"""Cutting very long sentence pairs, since aligning a pair costs the product of its lengths."""

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from fastsmt.alignment._method import Linking

LONGEST_WHOLE = 1024
LONGEST_PIECE = 256


class Pieces:
    """A parallel corpus whose very long pairs are cut along the diagonal into equal pieces."""

    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        longest_whole: int = LONGEST_WHOLE,
        longest_piece: int = LONGEST_PIECE,
    ) -> None:
        longer = np.maximum(source.lengths, target.lengths)
        counts = np.where(longer > longest_whole, -(-longer // longest_piece), 1)
        self._first_pieces = np.append(np.int64(0), np.cumsum(counts))
        self.source, source_starts = self._cut(source)
        self.target, target_starts = self._cut(target)
        self._starts = np.stack([source_starts, target_starts], axis=1).astype(np.int32)

    def join_linking(self, linking: Linking) -> Linking:
        """What was found in the whole pairs, from what was found in the pieces."""
        forward, reverse, joint = (
            None if links is None else self.join(links)
            for links in (linking.forward, linking.reverse, linking.joint)
        )
        return Linking(forward, reverse, joint, self.join_scores(linking.scores))

    def join(self, links: Links) -> Links:
        """The whole pairs' links, from those of the pieces."""
        if len(links) == len(self._first_pieces) - 1:
            return links
        shifts = np.repeat(self._starts, np.diff(links.offsets), axis=0)
        return Links(links.positions + shifts, links.offsets[self._first_pieces])

    def add_up(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The sum over each pair's pieces."""
        return np.add.reduceat(values, self._first_pieces[:-1])

    def join_scores(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        """The mean over a pair's pieces that have two sides, or minus infinity if none has."""
        usable = (self.source.lengths > 0) & (self.target.lengths > 0)
        totals = self.add_up(np.where(usable, scores, 0))
        counts = np.add.reduceat(usable, self._first_pieces[:-1], dtype=np.int64)
        return np.where(counts > 0, totals / np.maximum(counts, 1), -np.inf)

    def _cut(self, side: Corpus) -> tuple[Corpus, NDArray[np.int64]]:
        """One side's pieces, and where each starts in its sentence."""
        counts = np.diff(self._first_pieces)
        pairs = np.repeat(np.arange(len(side)), counts)
        numbers = np.arange(len(pairs)) - self._first_pieces[pairs]
        starts = side.lengths[pairs] * numbers // counts[pairs]
        offsets = np.append(side.offsets[pairs] + starts, len(side.words))
        return Corpus(side.words, offsets, side.vocabulary), starts
