"""A long n-gram model of the classes of the target words."""

from _fastsmt.decoding import scoring
from _fastsmt.decoding.ngram_feature import NgramFeature
from fastsmt.decoding._api import TableSummary, TrainingPairs
from fastsmt.lm._api import ClassModel
from fastsmt.model._features._further import TrainedFeature


class WordClasses(TrainedFeature[ClassModel]):
    kind = "class-lm"
    description = "how natural the sentence pattern is"
    part_type = ClassModel
    stage = "word classes"
    needs_links = False

    name: str = "ClassLM0"
    weights: tuple[float, ...] = (0.04,)

    @classmethod
    def train(cls, pairs: TrainingPairs, threads: int) -> ClassModel:
        return ClassModel.train(pairs.target, threads, compact=pairs.compact)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        part = self.part
        return NgramFeature(part.model._table, tables.vocabulary, part.words, part.classes)
