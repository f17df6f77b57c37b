from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.linked_corpus import LinkedCorpus
from _fastsmt.phrases.phrase_index import PhraseIndex

class TextPacker:
    source_records: NDArray[np.uint8]
    target_records: NDArray[np.uint8]
    anchors: NDArray[np.int32]
    def __init__(
        self,
        boundaries: Sequence[NDArray[np.int64]],
        vocabulary_sizes: Sequence[int],
        max_length: int,
        tight: bool,
    ) -> None: ...
    def add(
        self, run: LinkedCorpus, source_start: int, target_start: int, last: bool
    ) -> tuple[NDArray[np.int32], NDArray[np.int64], int]: ...
    def sum_totals(self, index: PhraseIndex, start: int, stop: int) -> None: ...
