"""Recipes: named sets of choices about what to train."""

import dataclasses
from collections.abc import Iterable
from typing import Any, NamedTuple

from _fastsmt.lm.table import HIGHEST_ORDER
from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support.checks import check_choice, check_integer
from fastsmt.alignment._aligner import DEFAULT_METHOD
from fastsmt.decoding._settings import SearchSettings
from fastsmt.phrases._em import DEFAULT_ESTIMATOR, ESTIMATORS
from fastsmt.phrases._extract import SMOOTHINGS
from fastsmt.phrases._refining import PHRASE_SMOOTHINGS, PRUNINGS
from fastsmt.phrases._table import MAX_PHRASE_LENGTH

# The kinds of feature that `features` can add or take away. The rest are always there.
_CLASSIC_FEATURES = ("reordering", "distortion", "lm", "word-count", "phrase-count")
FURTHER_FEATURES = ("osm", "class-lm", "counts", "length-ratio", "significance", "fallback")
OPTIONAL_FEATURES = (*_CLASSIC_FEATURES, *FURTHER_FEATURES)
TABLES = ("tree", "suffix-array")


@dataclasses.dataclass(frozen=True)
class Recipe:
    """Everything about training that is not data."""

    aligner: str = DEFAULT_METHOD
    features: frozenset[str] = frozenset(OPTIONAL_FEATURES)
    table: str = "tree"
    max_phrase_length: int = 7
    tight: bool = False
    reordering_smoothing: str = "constant"
    estimator: str = DEFAULT_ESTIMATOR
    phrase_smoothing: str = "good-turing"
    prune: str = "none"
    lm_order: int = 5
    keep_corpus: bool = True


class Settings(NamedTuple):
    """All that decides which model a text gives."""

    recipe_name: str
    recipe: Recipe
    search: SearchSettings
    tokenizer: str
    languages: tuple[str, str] | None
    tune: bool
    seed: int


RECIPES = {
    "default": Recipe(),
    "moses": Recipe(
        aligner="diagonal", features=frozenset(_CLASSIC_FEATURES), phrase_smoothing="none"
    ),
}


def choose_recipe(name: str, features: str | Iterable[str], **choices: Any) -> Recipe:
    """The named recipe, with `+NAME` and `-NAME` features, and the choices that are not None."""
    recipe = RECIPES[check_choice("recipe", name, RECIPES)]
    given = {choice: value for choice, value in choices.items() if value is not None}
    recipe = dataclasses.replace(recipe, features=_edit(recipe.features, features), **given)
    check_integer("max_phrase_length", recipe.max_phrase_length, 1, MAX_PHRASE_LENGTH)
    check_integer("lm_order", recipe.lm_order, 1, HIGHEST_ORDER)
    check_choice("reordering_smoothing", recipe.reordering_smoothing, SMOOTHINGS)
    check_choice("estimator", recipe.estimator, ESTIMATORS)
    check_choice("phrase_smoothing", recipe.phrase_smoothing, PHRASE_SMOOTHINGS)
    check_choice("prune", recipe.prune, PRUNINGS)
    if check_choice("table", recipe.table, TABLES) == "suffix-array":
        _check_on_demand(recipe)
    return recipe


def _check_on_demand(recipe: Recipe) -> None:
    conflicts = {
        f"--prune {recipe.prune}": recipe.prune != "none",
        f"--estimator {recipe.estimator}": recipe.estimator != DEFAULT_ESTIMATOR,
        "--no-corpus": not recipe.keep_corpus,
    }
    if options := [option for option, given in conflicts.items() if given]:
        raise InputError(
            f"`{options[0]}` needs `--table tree`: "
            "`--table suffix-array` stores the training text instead of a list of phrase pairs"
        )


def _edit(features: frozenset[str], edits: str | Iterable[str]) -> frozenset[str]:
    if not isinstance(edits, Iterable):
        raise ArgumentTypeError('features must be a string such as "-reordering", or a list')
    for edit in filter(None, edits.split(",")) if isinstance(edits, str) else edits:
        if not isinstance(edit, str) or not edit.startswith(("+", "-")):
            raise InputError(
                f"a feature is added with +NAME or taken away with -NAME, not {edit!r}"
            )
        name = check_choice("a feature", edit[1:], OPTIONAL_FEATURES)
        features = features | {name} if edit.startswith("+") else features - {name}
    return features
