from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

class Block(NamedTuple):
    cells: NDArray[np.uint32]
    top_nodes: NDArray[np.int64]
    pair_count: int
    max_source_length: int

class SourceTree:
    score_count: int
    def __init__(self, arrays: dict[str, NDArray[Any]], max_length: int, tight: bool) -> None: ...
    def reordering_rows(self) -> NDArray[np.float32]: ...
    def most_cells(self, pair_occurrences: int) -> int: ...
    def write_subtrees(self, start: int, stop: int, length: int) -> Block: ...
    def write_root(self, start: int, stop: int, children: NDArray[np.int64]) -> Block: ...
