from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.vocabulary import Vocabulary

def total_levels() -> list[int]: ...

class CompactText:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    arrays: dict[str, NDArray[Any]]
    def __init__(
        self,
        arrays: Mapping[str, NDArray[Any]],
        positions: Sequence[int],
        max_length: int,
        tight: bool,
    ) -> None: ...
    def source_words(self) -> NDArray[np.int32]: ...
    def target_words(self) -> NDArray[np.int32]: ...
    def list_links(self, start: int, stop: int) -> list[tuple[int, int]]: ...
