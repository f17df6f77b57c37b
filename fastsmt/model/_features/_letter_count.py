"""How long the target's words are, so that tuning can set its length in letters as in words."""

from _fastsmt.decoding import pair_features, scoring
from fastsmt.decoding._api import TableSummary
from fastsmt.model._features._further import FurtherFeature


class LetterCount(FurtherFeature):
    kind = "letter-count"
    description = "the length of the words"

    name: str = "LetterPenalty0"
    weights: tuple[float, ...] = (0.0,)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.LetterCount(tables.vocabulary)
