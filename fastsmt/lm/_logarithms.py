"""How probabilities, those of impossible events included, are stored in a model."""

import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.table import MARKERS

# ARPA files have no log10 of 0, and write this for it.
IMPOSSIBLE = -99.0
# Where <s>, which is never predicted, stands among the unigrams, counted from their end.
BEGIN = MARKERS.index("<s>") - len(MARKERS)


def to_log10(probabilities: NDArray[np.float64]) -> NDArray[np.float32]:
    logarithms: NDArray[np.float64] = np.log10(np.maximum(probabilities, 10**IMPOSSIBLE))
    return logarithms.astype(np.float32)
