import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.scoring import OptionSource
from _fastsmt.text.vocabulary import Vocabulary

class OmissionSource(OptionSource):
    def __init__(self, words: Vocabulary, chances: NDArray[np.float32]) -> None: ...
