"""What the decoder hands back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines


class Translations(NamedTuple):
    """The hypotheses for a run of sentences, best first for each. Parts not asked for are empty."""

    offsets: NDArray[np.int64]  # from each sentence to its hypotheses
    text: Lines
    scores: NDArray[np.float64]
    features: NDArray[np.float32]  # a row for each hypothesis
    events: Lines  # for each, its sparse features' names, as often as they count
    # Source start and end, target start and end, and the option source (-1 for an unknown word).
    segments: NDArray[np.int32]
    segment_offsets: NDArray[np.int64]
    links: NDArray[np.int32]  # source and target position
    link_offsets: NDArray[np.int64]

    def segments_of(self, hypothesis: int) -> list[list[int]]:
        return self._rows(self.segments, self.segment_offsets, hypothesis)

    def links_of(self, hypothesis: int) -> list[list[int]]:
        return self._rows(self.links, self.link_offsets, hypothesis)

    def identity_of(self, hypothesis: int) -> tuple[str, bytes, bytes]:
        """Its words, segments and links."""
        segments = self.segments[
            self.segment_offsets[hypothesis] : self.segment_offsets[hypothesis + 1]
        ]
        links = self.links[self.link_offsets[hypothesis] : self.link_offsets[hypothesis + 1]]
        return self.text[hypothesis], segments.tobytes(), links.tobytes()

    @staticmethod
    def _rows(rows: NDArray[np.int32], offsets: NDArray[np.int64], index: int) -> list[list[int]]:
        listed: list[list[int]] = rows[offsets[index] : offsets[index + 1]].tolist()
        return listed
