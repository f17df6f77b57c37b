import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus

class LinkedCorpus:
    source_words: NDArray[np.int32]
    target_words: NDArray[np.int32]
    def __init__(self, source: Corpus, target: Corpus, links: Links) -> None: ...
    def add_links(self, start: int, stop: int) -> None: ...
    def weigh_words(self, start: int, stop: int) -> None: ...
    def count_orientations(
        self, start: int, stop: int, *, max_length: int, tight: bool
    ) -> NDArray[np.int64]: ...
