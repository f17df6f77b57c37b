from collections.abc import Iterable

from _fastsmt.text.vocabulary import Vocabulary

class OptionSource:
    score_count: int

class Constraints(OptionSource): ...

class Feature:
    size: int
    def mix_with(self, twin: Feature, share: float) -> None: ...

class Distortion(Feature):
    def __init__(self, early: bool) -> None: ...

class Reordering(Feature):
    def __init__(self, columns: Iterable[int]) -> None: ...

class Scorer:
    vocabulary: Vocabulary
    def __init__(
        self,
        features: Iterable[Feature],
        weights: Iterable[float],
        vocabulary: Vocabulary,
        letter_signs: str | None,
    ) -> None: ...
