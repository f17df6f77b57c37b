import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines

def has_more_tabs_than_bars(lines: Lines) -> bool: ...
def count_cells(lines: Lines) -> NDArray[np.int32]: ...
def split_pairs(
    lines: Lines, name: str, first_line: int = 1, use_tabs: bool | None = None
) -> tuple[Lines, Lines]: ...
