import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.table import FrozenTable

def count_pairs(
    table: FrozenTable, start: int, stop: int, size: int, shifts: NDArray[np.float32] | None = None
) -> NDArray[np.float64]: ...
def prune(
    table: FrozenTable, start: int, stop: int, total: float, threshold: float
) -> tuple[NDArray[np.uint32], NDArray[np.int64], int]: ...
