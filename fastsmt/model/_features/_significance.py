"""How unlikely it is that a pair's two phrases met by chance."""

from typing import Any

from _fastsmt.decoding import pair_features, scoring
from fastsmt._support._api import check_number
from fastsmt.decoding._api import TableSummary
from fastsmt.model._features._further import FurtherFeature
from fastsmt.model._recipe import Recipe
from fastsmt.phrases import PhraseTable


class Significance(FurtherFeature):
    kind = "significance"
    description = "how strong the evidence for the phrases is"

    name: str = "Significance0"
    weights: tuple[float, ...] = (0.01,)
    total: int  # occurrences of pairs in the corpus

    @classmethod
    def choose_options(cls, recipe: Recipe, table: PhraseTable) -> dict[str, Any]:
        return {"total": table._layout.occurrences}

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.Significance(check_number("total", self.total, 0))
