import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.linked_corpus import LinkedCorpus
from _fastsmt.phrases.phrase_index import PhraseIndex

class TargetTotals:
    array: NDArray[np.uint32]
    def __init__(self, corpus: LinkedCorpus, *, max_length: int, tight: bool) -> None: ...
    def count(self, index: PhraseIndex, start: int, stop: int) -> int: ...
