from collections.abc import Iterable

from _fastsmt.text.vocabulary import Vocabulary

class OptionSource: ...

class Feature:
    size: int

class WordCount(Feature): ...
class PhraseCount(Feature): ...
class UnknownWords(Feature): ...

class TableScores(Feature):
    def __init__(self, source: OptionSource, size: int) -> None: ...

class Distortion(Feature):
    def __init__(self, early: bool) -> None: ...

class Reordering(Feature):
    def __init__(self, columns: Iterable[int]) -> None: ...

class Scorer:
    vocabulary: Vocabulary
    def __init__(
        self, features: Iterable[Feature], weights: Iterable[float], vocabulary: Vocabulary
    ) -> None: ...
