from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Lexicon:
    arrays: dict[str, NDArray[Any]]
    def __init__(self, arrays: dict[str, NDArray[Any]]) -> None: ...

class LexiconCounter:
    def __init__(self, source_size: int, target_size: int, width: int) -> None: ...
    def add_links(
        self,
        sides: Sequence[Any],
        first_pair: int,
        soft_links: NDArray[np.uint64],
        offsets: NDArray[np.int64],
    ) -> None: ...
    def add_lexicon(
        self, finer: Lexicon, source_classes: NDArray[np.int32], target_classes: NDArray[np.int32]
    ) -> None: ...
    def finish(self) -> Lexicon: ...
