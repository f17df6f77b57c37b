"""How to learn each feature that goes beyond the classic system."""

from collections.abc import Callable
from functools import partial
from typing import Any

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from fastsmt.decoding._fallback import Fallback
from fastsmt.decoding._features import KINDS, Feature, new_feature
from fastsmt.lm._classes import ClassModel
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._operations import train_operation_model
from fastsmt.pipeline._recipes import FURTHER_FEATURES, Recipe
from fastsmt.pipeline._running import Runner


class FurtherFeatures:
    """Starts on each of the recipe's as soon as what it learns from is there."""

    def __init__(self, recipe: Recipe, runner: Runner) -> None:
        self._recipe, self._runner = recipe, runner
        self._parts: dict[str, Callable[[], Any]] = {}

    def start_on_text(self, target: Corpus) -> None:
        self._start("class-lm", "word classes", partial(ClassModel.train, target))

    def start_on_links(self, source: Corpus, target: Corpus, links: Links) -> None:
        self._start("osm", "operations", partial(train_operation_model, source, target, links))

    def finish(self, table: PhraseTable) -> list[Feature]:
        parts = {}
        if "fallback" in self._recipe.features:
            parts["fallback"] = self._runner.part(
                "unknown words", Fallback, lambda threads: Fallback.learn(table)
            )
        parts |= {kind: wait() for kind, wait in self._parts.items()}
        options: dict[str, dict[str, Any]] = {
            "osm": {"max_phrase_length": self._recipe.max_phrase_length},
            "significance": {"total": table._occurrences},
        }
        return [
            new_feature(kind, table, parts.get(kind), **options.get(kind, {}))
            for kind in FURTHER_FEATURES
            if kind in self._recipe.features
        ]

    def _start(self, kind: str, stage: str, learn: Callable[[int], Any]) -> None:
        if kind in self._recipe.features:
            part_type: Any = KINDS[kind].part_type
            self._parts[kind] = self._runner.part_aside(stage, part_type, learn)
