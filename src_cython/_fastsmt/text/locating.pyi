import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines

def locate_tokens(raw: Lines, tokens: Lines) -> NDArray[np.int32]: ...
