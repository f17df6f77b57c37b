"""The operation sequence model (Durrani et al. 2011): n-grams of translation steps and jumps."""

from typing import Any

from _fastsmt.decoding import scoring
from fastsmt.decoding._api import Feature, TableSummary, TrainingPairs
from fastsmt.lm import LanguageModel
from fastsmt.model._features._further import TrainedFeature
from fastsmt.model._recipe import Recipe
from fastsmt.phrases import PhraseTable


class Operations(TrainedFeature[LanguageModel]):
    kind = "osm"
    description = "how each word fits those before it"
    part_type = LanguageModel
    stage = "operations"

    name: str = "OpSequenceModel0"
    weights: tuple[float, ...] = (0.05, 0, 0, 0)
    max_phrase_length: int = 7

    @classmethod
    def train(cls, pairs: TrainingPairs, threads: int) -> LanguageModel:
        from fastsmt.phrases._api import train_operation_model

        return train_operation_model(
            pairs.source,
            pairs.target,
            pairs.links,
            threads,
            order=pairs.lm_order,
            compact=pairs.compact,
        )

    @classmethod
    def choose_options(cls, recipe: Recipe, table: PhraseTable) -> dict[str, Any]:
        return {"max_phrase_length": recipe.max_phrase_length}

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        from _fastsmt.decoding.operation_feature import OperationFeature

        return OperationFeature(self.part._table, self.max_phrase_length)

    def with_corrections(self, pairs: TrainingPairs, share: float) -> Feature:
        return self.mixed_with(self.train(pairs, 1), share)
