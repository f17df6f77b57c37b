from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.assembling import PairBlock
from _fastsmt.text.lines import Lines

_MakeError: TypeAlias = Callable[[int, str, str], Exception]

class ReorderingBlock: ...

class ReorderingIndex:
    def __init__(self, columns: Sequence[int], depends_on_target: bool) -> None: ...
    def parse(self, lines: Lines, make_error: _MakeError) -> ReorderingBlock: ...
    def add(self, block: ReorderingBlock) -> None: ...
    def share_rows(self) -> NDArray[np.float32]: ...

def parse_pairs(
    lines: Lines, score_count: int, reordering: ReorderingIndex, make_error: _MakeError
) -> PairBlock: ...
