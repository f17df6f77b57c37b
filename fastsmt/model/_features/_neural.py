"""Networks that choose words and their order in view of the source sentence."""

from _fastsmt.decoding import scoring
from fastsmt.decoding._api import TableSummary, TrainingPairs
from fastsmt.model._features._further import TrainedFeature
from fastsmt.neural._api import NeuralModel


class Neural(TrainedFeature[NeuralModel]):
    kind = "neural"
    description = "how each word suits the source words round it"
    part_type = NeuralModel
    stage = "networks"
    is_slow = True

    name: str = "Neural0"
    weights: tuple[float, ...] = (0.04, 0.05, 0.06)

    @classmethod
    def train(cls, pairs: TrainingPairs, threads: int) -> NeuralModel:
        from fastsmt.neural._api import train_neural_model

        return train_neural_model(pairs.source, pairs.target, pairs.links, pairs.seed, threads)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        from _fastsmt.decoding.neural_feature import NeuralFeature

        part = self.part
        return NeuralFeature(part.networks, part.sources, part.targets, tables.vocabulary)
