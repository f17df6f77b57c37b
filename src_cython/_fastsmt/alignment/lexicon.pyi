from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.corpus import Corpus

class Lexicon:
    arrays: dict[str, NDArray[Any]]
    def __init__(self, arrays: dict[str, NDArray[Any]]) -> None: ...

class LexiconCounter:
    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        source_classes: NDArray[np.int32],
        target_classes: NDArray[np.int32],
    ) -> None: ...
    def add(
        self, first_pair: int, soft_links: NDArray[np.uint64], offsets: NDArray[np.int64]
    ) -> None: ...
    def finish(self) -> Lexicon: ...
