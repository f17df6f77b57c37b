import numpy as np
from numpy.typing import ArrayLike, NDArray

STRAIGHT: int
INVERTED: int
UNARY: int
EMPTY: int
LONGEST: int

class Biparser:
    def __init__(
        self,
        branches: NDArray[np.int32],
        keys: NDArray[np.int64],
        parents: NDArray[np.int32],
        weights: NDArray[np.float64],
        final: list[bool],
    ) -> None: ...

def word_pair_keys(source: ArrayLike, target: ArrayLike) -> NDArray[np.int64]: ...

class Chart:
    log_score: float
    pruned: bool
    def __init__(
        self,
        grammar: Biparser,
        source: NDArray[np.int32],
        target: NDArray[np.int32],
        beam: int,
        viterbi: bool,
    ) -> None: ...
    def derivation(self) -> list[tuple[int, int, int]]: ...
    def expected_counts(self) -> tuple[NDArray[np.int32], NDArray[np.float64]]: ...
