import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines

class Spacing:
    pairs: NDArray[np.uint64]
    gaps: NDArray[np.uint8]
    def __init__(self, pairs: NDArray[np.uint64], gaps: NDArray[np.uint8]) -> None: ...
    def join(self, lines: Lines) -> Lines: ...

def count_gaps(raw: Lines, split: Lines) -> tuple[NDArray[np.uint64], NDArray[np.int64]]: ...
