from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines
from _fastsmt.tuning.sparse import SparseMatrix

class Pool:
    features: NDArray[np.float32]
    counts: NDArray[np.float64]
    offsets: NDArray[np.int64]
    formula: Formula
    sparse: SparseMatrix
    weight_count: int
    def __init__(
        self,
        features: NDArray[np.float32],
        counts: NDArray[np.float64],
        offsets: NDArray[np.int64],
        formula: Formula,
        sparse: SparseMatrix,
    ) -> None: ...
    def model_scores(self, weights: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def add_model_scores(
        self, weights: NDArray[np.float64], scores: NDArray[np.float64]
    ) -> None: ...
    def metric_score(self, scores: NDArray[np.float64]) -> float: ...
    def best_rows(self, scores: NDArray[np.float64]) -> NDArray[np.int64]: ...

class SeenHypotheses:
    def __init__(self, hashes: Sequence[int] = ()) -> None: ...
    def add(
        self,
        text: Lines,
        features: NDArray[np.float32],
        sparse: SparseMatrix,
        sentences: NDArray[np.int64],
    ) -> NDArray[np.int64]: ...
