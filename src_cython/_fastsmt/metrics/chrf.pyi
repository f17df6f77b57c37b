import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines

class ChrfFormula(Formula):
    def __init__(
        self, *, char_order: int, word_order: int, beta: float, eps_smoothing: bool
    ) -> None: ...

def count_chrf(
    hypotheses: Lines,
    sentences: NDArray[np.int64],
    references: list[Lines],
    formula: ChrfFormula,
    whitespace: bool,
) -> NDArray[np.float64]: ...
