from collections.abc import Iterable, Sequence

from _fastsmt.decoding.scoring import Feature
from _fastsmt.text.vocabulary import Vocabulary

class NeuralFeature(Feature):
    def __init__(
        self,
        networks: Iterable[Sequence[object]],
        sources: Vocabulary,
        targets: Vocabulary,
        vocabulary: Vocabulary,
    ) -> None: ...
