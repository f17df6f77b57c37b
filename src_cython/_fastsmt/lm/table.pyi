from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

DAMAGED: str
HIGHEST_ORDER: int
MARKERS: tuple[str, str, str]

class ForeignLayout:
    @property
    def data(self) -> NDArray[np.uint8]: ...

class NgramTable:
    def __init__(
        self,
        vocabulary: Vocabulary,
        entries: Iterable[NDArray[np.uint32]],
        counts: Iterable[int],
        levels: NDArray[np.float32] | None = None,
        foreign: ForeignLayout | None = None,
    ) -> None: ...
    @property
    def vocabulary(self) -> Vocabulary: ...
    @property
    def entries(self) -> tuple[NDArray[np.uint32], ...]: ...
    @property
    def levels(self) -> NDArray[np.float32] | None: ...
    @property
    def counts(self) -> tuple[int, ...]: ...
    @property
    def order(self) -> int: ...
    @property
    def foreign(self) -> ForeignLayout | None: ...
    def find_all(self, words: Vocabulary) -> NDArray[np.int32]: ...
    def score_lines(
        self, lines: Lines, scores: NDArray[np.float64], start: int, stop: int
    ) -> None: ...
