"""Whether a phrase pair was seen more than once, twice and five times."""

from _fastsmt.decoding import pair_features, scoring
from fastsmt.decoding._api import TableSummary
from fastsmt.model._features._further import FurtherFeature


class PairCounts(FurtherFeature):
    kind = "counts"
    description = "how often the phrases were seen"

    name: str = "PairCounts0"
    weights: tuple[float, ...] = (0.01, 0.01, 0.01)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.CountIndicators()
