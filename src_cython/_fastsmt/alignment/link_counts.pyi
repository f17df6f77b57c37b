import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

class LinkCounter:
    def __init__(self, null: bytes | None = None) -> None: ...
    def add(self, source: Lines, target: Lines, links: Links) -> list[int]: ...
    def finish(
        self,
    ) -> tuple[Vocabulary, Vocabulary, NDArray[np.int32], NDArray[np.int32], NDArray[np.int64]]: ...

def format_shares(
    first: Vocabulary,
    second: Vocabulary,
    first_words: NDArray[np.int32],
    second_words: NDArray[np.int32],
    shares: NDArray[np.float32],
) -> bytes: ...
