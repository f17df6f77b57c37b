"""How far the lengths of a pair's two phrases differ."""

from _fastsmt.decoding import pair_features, scoring
from fastsmt.decoding._api import TableSummary
from fastsmt.model._features._further import FurtherFeature


class LengthRatio(FurtherFeature):
    kind = "length-ratio"
    description = "how well phrase lengths match"

    name: str = "LengthRatio0"
    weights: tuple[float, ...] = (0.02,)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.LengthRatio()
