from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.compact_pairs import PairReader
from _fastsmt.text.vocabulary import Vocabulary

class CompactTable:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    reader: PairReader
    def __init__(self, reader: PairReader, rare: int) -> None: ...
    @property
    def score_count(self) -> int: ...
    @property
    def max_source_length(self) -> int: ...
    def word_counts(self) -> NDArray[np.float32]: ...
    def find_pairs(self, words: list[str]) -> list[Any]: ...
