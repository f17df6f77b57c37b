from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Ngrams

def count_continuations(
    counts: NDArray[np.uint32], longer_suffixes: NDArray[np.uint32]
) -> NDArray[np.uint32]: ...
def count_counts(counts: NDArray[np.uint32], highest: int) -> list[int]: ...

class Interpolator:
    def __init__(
        self,
        ngrams: Ngrams,
        counts: NDArray[np.uint32],
        discounts: Sequence[float],
        contexts: int,
        kept: NDArray[np.bool_] | None = None,
    ) -> None: ...
    def tally(self, start: int, stop: int) -> None: ...
    def interpolate(
        self,
        lower: NDArray[np.float32],
        probabilities: NDArray[np.float32],
        logarithms: NDArray[np.float32],
        start: int,
        stop: int,
    ) -> None: ...
    def back_off(self, backoffs: NDArray[np.float32], start: int, stop: int) -> None: ...
