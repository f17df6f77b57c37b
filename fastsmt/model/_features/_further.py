"""How a feature that a recipe adds to the standard ones is trained."""

from typing import Any, ClassVar

from fastsmt._store._api import Part, Storable
from fastsmt.decoding._api import Feature, FeatureWithPart, TrainingPairs
from fastsmt.model._recipe import Recipe
from fastsmt.phrases import PhraseTable


class FurtherFeature(Feature):
    """As it stands, one with no options and no model of its own."""

    @classmethod
    def choose_options(cls, recipe: Recipe, table: PhraseTable) -> dict[str, Any]:
        """The values of its own fields, once the main phrase table is there."""
        return {}


class TrainedFeature(FurtherFeature, FeatureWithPart[Part]):
    """One with a model of its own, which is trained beside the other stages."""

    stage: ClassVar[str]  # as the summary of training calls it
    needs_links: ClassVar[bool] = True  # if not, it starts before the pairs have any
    # If so, it has all the threads, and is not redone for a few more pairs.
    is_slow: ClassVar[bool] = False

    @classmethod
    def train(cls, pairs: TrainingPairs, threads: int) -> Storable:
        """Its `part`."""
        raise NotImplementedError
