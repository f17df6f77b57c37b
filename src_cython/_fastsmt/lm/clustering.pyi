import numpy as np
from numpy.typing import NDArray

_Side = tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int64]]

class Exchange:
    def __init__(
        self, classes: NDArray[np.int32], count: int, before: _Side, after: _Side
    ) -> None: ...
    def sweep(self, words: NDArray[np.int32]) -> int: ...
