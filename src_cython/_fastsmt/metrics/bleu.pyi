import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines

class BleuFormula(Formula):
    def __init__(self, *, effective_order: bool = False) -> None: ...

def count_bleu(
    hypotheses: Lines, sentences: NDArray[np.int64], references: list[Lines]
) -> NDArray[np.float64]: ...
