from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from _fastsmt.tuning.sparse import SparseRows

class Block(NamedTuple):
    sentences: NDArray[np.int64]
    text: Lines
    labels: list[str]
    features: NDArray[np.float32]
    sparse: SparseRows
    totals: NDArray[np.float64]
    cuts: NDArray[np.int64]

def parse_nbest(
    lines: Lines, name: str, first_line: int, labels: list[str] | None = None
) -> Block: ...
