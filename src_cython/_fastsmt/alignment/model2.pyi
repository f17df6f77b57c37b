import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.alignment.table import TranslationTable

LEAST_PROBABILITY: float

class Prior:
    def __init__(self, tension: float, null_probability: float | None, longest: int) -> None: ...
    def mean_distance(self, shapes: NDArray[np.int64]) -> float: ...

class Sweep:
    def __init__(self, occurrences: Occurrences, table: TranslationTable, prior: Prior) -> None: ...
    def expect(self, counts: NDArray[np.float32], threads: int) -> float: ...
    def choose(
        self, threads: int, literal: bool = False
    ) -> tuple[NDArray[np.int32], NDArray[np.float32]]: ...
