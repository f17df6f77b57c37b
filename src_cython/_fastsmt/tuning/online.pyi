import numpy as np
from numpy.typing import NDArray

from _fastsmt.tuning.pool import Pool

class OnlineLearner:
    def __init__(
        self,
        pool: Pool,
        weights: NDArray[np.float64],
        units: NDArray[np.float64],
        background: NDArray[np.float64],
        *,
        rate: float,
        decay: float,
        gain_scale: float,
    ) -> None: ...
    def visit(self, sentences: NDArray[np.int64]) -> None: ...
    def average(self) -> NDArray[np.float64]: ...

class PerceptronLearner(OnlineLearner): ...
class MiraLearner(OnlineLearner): ...
