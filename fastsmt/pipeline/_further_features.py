"""How to learn each feature that goes beyond the classic system."""

from collections.abc import Callable
from typing import NamedTuple

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from fastsmt.decoding._fallback import Fallback
from fastsmt.decoding._features import Feature, new_feature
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
    pair_occurrences: float  # before any pruning
    recipe: Recipe
    seed: int
    threads: int


def _operations(material: Material) -> Feature:
    model = train_operation_model(
        material.source, material.target, material.links, material.threads
    )
    longest = material.recipe.max_phrase_length
    return new_feature("osm", material.table, model, max_phrase_length=longest)


def _class_model(material: Material) -> Feature:
    model = ClassModel.train(material.target, material.threads)
    return new_feature("class-lm", material.table, model)


def _fallback(material: Material) -> Feature:
    return new_feature("fallback", material.table, Fallback.learn(material.table))


def _significance(material: Material) -> Feature:
    return new_feature("significance", material.table, total=material.pair_occurrences)


# By kind: the name of the training stage, and what it runs.
FURTHER_FEATURES: dict[str, tuple[str, Callable[[Material], Feature]]] = {
    "osm": ("operations", _operations),
    "class-lm": ("word classes", _class_model),
    "counts": ("phrase table", lambda material: new_feature("counts", material.table)),
    "length-ratio": ("phrase table", lambda material: new_feature("length-ratio", material.table)),
    "significance": ("phrase table", _significance),
    "fallback": ("unknown words", _fallback),
}
