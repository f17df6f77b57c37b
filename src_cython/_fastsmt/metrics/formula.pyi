import numpy as np
from numpy.typing import NDArray

class Formula:
    width: int
    direction: int
    def score_rows(self, counts: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def score_sum(self, counts: NDArray[np.float64]) -> float: ...
