from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.compact_pairs import PairReader
from _fastsmt.phrases.compact_table import CompactTable
from _fastsmt.phrases.table import FrozenTable

NODE_CELLS: int
PAIR_CELLS: int

class Filled(NamedTuple):
    children: NDArray[np.uint32]
    pairs: NDArray[np.uint32]
    repeated: NDArray[np.int64]

def fill_nodes(
    reader: PairReader, nodes: NDArray[np.uint32], length: int, rare: int, step: int, counted: int
) -> Filled: ...
def list_phrases(table: CompactTable, words: Iterable[int]) -> FrozenTable: ...
