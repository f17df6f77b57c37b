import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Listing, Ngrams, Weights
from _fastsmt.lm.table import NgramTable

LEVELS: int

def mark(marks: NDArray[np.uint8], places: NDArray[np.uint32]) -> None: ...
def flag_unigrams(
    entries: NDArray[np.uint32], ends: NDArray[np.uint8], starts: NDArray[np.uint8]
) -> None: ...

class BucketWriter:
    def __init__(
        self,
        ngrams: Ngrams,
        weights: Weights,
        lower_hashes: NDArray[np.uint64],
        ends: NDArray[np.uint8],
        starts: NDArray[np.uint8],
    ) -> None: ...
    @property
    def array(self) -> NDArray[np.uint32]: ...
    @property
    def hashes(self) -> NDArray[np.uint64]: ...
    def add(self, start: int, stop: int) -> None: ...
    def levels(self) -> list[float]: ...

def read_weights(table: NgramTable, listing: Listing, start: int, stop: int) -> bool: ...
