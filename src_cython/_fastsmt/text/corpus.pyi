import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

class Corpus:
    words: NDArray[np.int32]
    offsets: NDArray[np.int64]
    vocabulary: Vocabulary
    def __init__(
        self, words: NDArray[np.int32], offsets: NDArray[np.int64], vocabulary: Vocabulary
    ) -> None: ...
    @staticmethod
    def encode(lines: Lines, known: Vocabulary | None = None) -> Corpus: ...
    def spell(self) -> Lines: ...
    def __len__(self) -> int: ...
    @property
    def lengths(self) -> NDArray[np.int64]: ...
