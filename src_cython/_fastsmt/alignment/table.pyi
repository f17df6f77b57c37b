import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.occurrences import Occurrences

class TranslationTable:
    offsets: NDArray[np.int64]
    words: NDArray[np.int32]
    probabilities: NDArray[np.float32]
    def __init__(
        self,
        offsets: NDArray[np.int64],
        words: NDArray[np.int32],
        probabilities: NDArray[np.float32],
    ) -> None: ...
    @staticmethod
    def uniform(occurrences: Occurrences, threads: int) -> TranslationTable: ...
    def __len__(self) -> int: ...
    def estimate(self, counts: NDArray[np.float32], concentration: float, threads: int) -> None: ...
