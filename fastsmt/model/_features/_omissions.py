"""Lets the search leave out source words that often have no word in the translation."""

import dataclasses

import numpy as np

from _fastsmt.decoding import pair_features, scoring
from fastsmt.decoding._api import Feature, TableSummary, TrainingPairs
from fastsmt.model._features._further import TrainedFeature
from fastsmt.phrases._api import OmittedWords


class Omissions(TrainedFeature[OmittedWords]):
    kind = "omissions"
    description = "how usual it is to leave these words out"
    part_type = OmittedWords
    stage = "omissions"

    name: str = "Omission0"
    weights: tuple[float, ...] = (0.1, -0.2)

    @classmethod
    def train(cls, pairs: TrainingPairs, threads: int) -> OmittedWords:
        return OmittedWords.train(pairs.source, pairs.links)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        from _fastsmt.decoding.omissions import OmissionSource

        return pair_features.TableScores(OmissionSource(self.part.words, self.part.chances))

    def with_corrections(self, pairs: TrainingPairs, share: float) -> Feature:
        """A word that was taught by itself is never left out."""
        source, words = pairs.source, list(pairs.source.vocabulary)
        alone = source.words[source.offsets[:-1][np.diff(source.offsets) == 1]]
        return dataclasses.replace(self, part=self.part.without(words[at] for at in alone))
