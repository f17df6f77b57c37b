import numpy as np
from numpy.typing import NDArray

class PhraseIndex:
    words: NDArray[np.int32]
    order: NDArray[np.int32]
    starts: NDArray[np.int32]
    def __init__(self, words: NDArray[np.int32], vocabulary_size: int) -> None: ...
    def deepen(self) -> None: ...
