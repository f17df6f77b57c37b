import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula
from _fastsmt.text.corpus import Corpus

class NistFormula(Formula):
    def __init__(self, order: int) -> None: ...

class NistReferences:
    def __init__(self, corpus: Corpus, order: int) -> None: ...
    def count(self, hypotheses: Corpus, chosen: NDArray[np.int64]) -> NDArray[np.float64]: ...
