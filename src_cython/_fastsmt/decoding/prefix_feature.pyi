from collections.abc import Sequence

from _fastsmt.decoding.scoring import Feature

class PrefixFeature(Feature):
    def __init__(self, words: Sequence[str], last_unfinished: bool) -> None: ...
    def covering(self, words: Sequence[str]) -> int: ...
