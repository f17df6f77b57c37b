"""What an alignment method must do."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus


class Linking(NamedTuple):
    """All that a model finds in a corpus. Links are source-target in every direction."""

    forward: Links | None  # each target word's best link; None if it is left out
    reverse: Links | None  # each source word's
    joint: Links | None  # the method's own combined links; None for grow-diag-final-and
    scores: NDArray[np.float64]  # each pair's mean log score a word; unused if a side is empty


class AlignmentModel(Protocol):
    def link(self, source: Corpus, target: Corpus, threads: int, directions: bool) -> Linking:
        """Link each pair on its own. Ids beyond the training vocabularies are unknown words.

        Without `directions`, a method that has joint links may leave the others out.
        """

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """JSON settings and arrays, from which `restore` makes a model that links the same."""


class Method(Protocol):
    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> AlignmentModel:
        """Learn from pairs of bounded length, some of which may have an empty side."""

    def restore(
        self, settings: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> AlignmentModel:
        """The model that `to_stored` described. Its arrays may be read-only, or damaged."""
