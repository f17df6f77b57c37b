from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines

class BleuFormula(Formula):
    def __init__(
        self,
        *,
        order: int = 4,
        smooth_method: str = "exp",
        smooth_value: float = 0,
        effective_order: bool = False,
    ) -> None: ...
    def precisions(self, counts: Sequence[float]) -> list[float]: ...

def count_bleu(
    hypotheses: Lines, sentences: NDArray[np.int64], references: list[Lines], order: int = 4
) -> NDArray[np.float64]: ...
