from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.vocabulary import Vocabulary

DAMAGED: str
LONGEST_PHRASE: int

class FrozenTable:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    def __init__(
        self,
        source_vocabulary: Vocabulary,
        target_vocabulary: Vocabulary,
        cells: NDArray[np.uint32],
        roots: NDArray[np.int64],
        reordering_rows: NDArray[np.float32],
        score_count: int,
        max_source_length: int,
    ) -> None: ...
    @staticmethod
    def from_arrays(
        arrays: Mapping[str, NDArray[Any]], score_count: int, max_source_length: int
    ) -> FrozenTable: ...
    def to_arrays(self) -> dict[str, NDArray[Any]]: ...
    @property
    def score_count(self) -> int: ...
    @property
    def max_source_length(self) -> int: ...
    def word_counts(self, start: int, stop: int) -> NDArray[np.float32]: ...
    def find_pairs(
        self, words: list[str]
    ) -> list[
        tuple[
            list[str], list[float], list[float], list[tuple[int, int]], tuple[float, float, float]
        ]
    ]: ...
