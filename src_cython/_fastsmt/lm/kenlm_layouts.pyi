from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.table import ForeignLayout

class KenlmLayout(ForeignLayout):
    def __init__(
        self,
        data: NDArray[np.uint8],
        sections: Sequence[Any],
        hashes: NDArray[np.uint64],
        ids: NDArray[np.uint32],
        is_trie: bool,
    ) -> None: ...
    @property
    def unigrams(self) -> NDArray[np.uint32]: ...
