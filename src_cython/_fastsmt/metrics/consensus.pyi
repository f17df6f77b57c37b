import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.corpus import Corpus

def expected_matches(
    corpus: Corpus, first: int, probabilities: NDArray[np.float64]
) -> NDArray[np.float64]: ...
