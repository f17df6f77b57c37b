"""How much of the target words' spelling their source words lead one to expect."""

from _fastsmt.decoding import scoring
from fastsmt.decoding._api import Feature, TableSummary, TrainingPairs
from fastsmt.model._features._further import TrainedFeature
from fastsmt.phrases._api import STEM_LENGTH, LetterMatches


class LetterMatch(TrainedFeature[LetterMatches]):
    kind = "letter-match"
    description = "how usual the parts of the words are as translations"
    part_type = LetterMatches
    stage = "letter matches"

    name: str = "LetterMatch0"
    weights: tuple[float, ...] = (0.1,)

    @classmethod
    def train(cls, pairs: TrainingPairs, threads: int) -> LetterMatches:
        return LetterMatches.train(pairs.source, pairs.target, pairs.links)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return _scorer(self.part)

    def with_corrections(self, pairs: TrainingPairs, share: float) -> Feature:
        return _WithCorrections(**vars(self), corrected=self.train(pairs, 1))


class _WithCorrections(LetterMatch):
    corrected: LetterMatches

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return _scorer(self.part, self.corrected)


def _scorer(*parts: LetterMatches) -> scoring.Feature:
    from _fastsmt.decoding.letter_match_feature import LetterMatchFeature, MatchTable

    return LetterMatchFeature(
        *(
            MatchTable(each.words, each.stems, STEM_LENGTH, each.offsets, each.columns, each.values)
            for each in parts
        )
    )
