import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines

class Pool:
    features: NDArray[np.float32]
    counts: NDArray[np.float64]
    offsets: NDArray[np.int64]
    formula: Formula
    def __init__(
        self,
        features: NDArray[np.float32],
        counts: NDArray[np.float64],
        offsets: NDArray[np.int64],
        formula: Formula,
    ) -> None: ...
    def model_scores(self, weights: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def add_model_scores(
        self, weights: NDArray[np.float64], scores: NDArray[np.float64]
    ) -> None: ...
    def metric_score(self, scores: NDArray[np.float64]) -> float: ...

class SeenHypotheses:
    def add(
        self, text: Lines, features: NDArray[np.float32], sentences: NDArray[np.int64]
    ) -> NDArray[np.int64]: ...
