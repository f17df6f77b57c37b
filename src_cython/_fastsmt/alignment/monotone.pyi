import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus

class Units:
    def __init__(
        self, hashes: NDArray[np.uint64], probabilities: NDArray[np.float32], most_symbols: int
    ) -> None: ...
    def expect(self, source: Corpus, target: Corpus, start: int, stop: int) -> None: ...
    def estimate(self) -> tuple[NDArray[np.uint64], NDArray[np.float64]]: ...
    def link(
        self, source: Corpus, target: Corpus, start: int, stop: int
    ) -> tuple[Links, NDArray[np.float64]]: ...
