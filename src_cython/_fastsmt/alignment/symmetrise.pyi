import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus

HEURISTICS: dict[str, object]

def links_from_choices(choices: NDArray[np.int32], generated: Corpus, reverse: bool) -> Links: ...
def symmetrise(forward: Links, reverse: Links, heuristic: str, threads: int) -> Links: ...
