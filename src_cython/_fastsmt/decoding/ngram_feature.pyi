import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.scoring import Feature
from _fastsmt.lm.table import NgramTable
from _fastsmt.text.vocabulary import Vocabulary

class NgramFeature(Feature):
    def __init__(
        self,
        table: NgramTable,
        vocabulary: Vocabulary,
        words: Vocabulary | None = None,
        classes: NDArray[np.int32] | None = None,
    ) -> None: ...
