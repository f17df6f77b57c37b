import numpy as np
from numpy.typing import NDArray

from _fastsmt.tuning.pool import Pool

class LineSearch:
    def __init__(self, pool: Pool) -> None: ...
    def best_step(
        self,
        scores: NDArray[np.float64],
        direction: NDArray[np.float64],
        least: float = ...,
        most: float = ...,
    ) -> tuple[float, float]: ...
    def error_curve(
        self, scores: NDArray[np.float64], direction: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
