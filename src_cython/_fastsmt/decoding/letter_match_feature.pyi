import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.scoring import Feature
from _fastsmt.text.vocabulary import Vocabulary

class MatchTable:
    def __init__(
        self,
        words: Vocabulary,
        stems: Vocabulary,
        stem_length: int,
        offsets: NDArray[np.int64],
        columns: NDArray[np.int32],
        values: NDArray[np.float32],
    ) -> None: ...

class LetterMatchFeature(Feature):
    def __init__(self, table: MatchTable, other: MatchTable | None = None) -> None: ...
