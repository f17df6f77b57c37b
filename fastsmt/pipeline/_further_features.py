"""How to learn each feature that goes beyond the classic system."""

from collections.abc import Callable
from typing import Any, NamedTuple

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from fastsmt.decoding._fallback import Fallback
from fastsmt.lm._classes import ClassModel
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._operations import train_operation_model
from fastsmt.pipeline._recipes import Recipe


class Material(NamedTuple):
    """What there is to learn from."""

    source: Corpus
    target: Corpus
    links: Links
    table: PhraseTable
    recipe: Recipe


class Further(NamedTuple):
    """One kind of feature. Those with no stage need only the phrase table."""

    stage: str | None = None
    learn: Callable[[Material, int], Any] = lambda material, threads: None
    options: Callable[[Material], dict[str, Any]] = lambda material: {}


FURTHER_FEATURES = {
    "osm": Further(
        "operations",
        lambda given, threads: train_operation_model(
            given.source, given.target, given.links, threads
        ),
        lambda given: {"max_phrase_length": given.recipe.max_phrase_length},
    ),
    "class-lm": Further(
        "word classes", lambda given, threads: ClassModel.train(given.target, threads)
    ),
    "counts": Further(),
    "length-ratio": Further(),
    "significance": Further(options=lambda given: {"total": given.table._occurrences}),
    "fallback": Further("unknown words", lambda given, threads: Fallback.learn(given.table)),
}
