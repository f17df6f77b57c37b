import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.lines import Lines

class ErrorRateFormula(Formula):
    def __init__(self, *, capped: bool = False) -> None: ...

class EditDistance: ...
class BagDistance(EditDistance): ...
class LevenshteinDistance(EditDistance): ...

def count_edits(
    distance: EditDistance,
    hypotheses: Lines,
    sentences: NDArray[np.int64],
    references: list[Lines],
    present: NDArray[np.bool_],
) -> NDArray[np.float64]: ...
