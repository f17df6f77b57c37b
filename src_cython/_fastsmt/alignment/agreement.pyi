from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.lexicon import Lexicon
from _fastsmt.alignment.links import Links

class Agreement:
    def __init__(
        self, settings: Mapping[str, float], lexicons: Sequence[Lexicon], sides: Sequence[Any]
    ) -> None: ...
    def expect(
        self,
        start: int,
        own_links: NDArray[np.uint64],
        own_offsets: NDArray[np.int64],
        jump_sample: int,
    ) -> tuple[NDArray[np.uint64], NDArray[np.int64], NDArray[np.float64]]: ...
    def judge(
        self, start: int, own_links: NDArray[np.uint64], own_offsets: NDArray[np.int64]
    ) -> NDArray[np.float64]: ...
    def link(
        self, start: int, stop: int, directions: bool
    ) -> tuple[Links, Links, Links, NDArray[np.float64]]: ...
