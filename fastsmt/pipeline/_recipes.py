"""The named recipes, and the changes that a user can make to them."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from _fastsmt.lm.table import HIGHEST_ORDER
from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support._api import check_choice, check_flag, check_integer, check_languages
from fastsmt.decoding._api import OPTIONAL_STANDARD_FEATURES, SearchSettings
from fastsmt.metrics._api import METRICS
from fastsmt.model._api import FURTHER_FEATURES, Recipe
from fastsmt.phrases._api import (
    ESTIMATORS,
    MAX_PHRASE_LENGTH,
    PHRASE_SMOOTHINGS,
    PRUNINGS,
    SMOOTHINGS,
)
from fastsmt.pipeline._rare_words import FOR_RARE_WORDS
from fastsmt.text._api import TOKENIZERS

STAND_INS = "fallback"  # for unknown words: no feature, but chosen like one

# What `features` can add or take away. The rest is always there.
_CLASSIC_FEATURES = tuple(each.kind for each in OPTIONAL_STANDARD_FEATURES)
OPTIONAL_FEATURES = (*_CLASSIC_FEATURES, *(each.kind for each in FURTHER_FEATURES), STAND_INS)
STORAGES = ("compact", "exact")
TABLES = ("tree", "suffix-array")

_WEIGHTS_FOR_WORDS = (
    ("Neural0", (0.3, 0.2, 0.3)),
    ("OpSequenceModel0", (0.1, 0, 0, 0)),
    ("LM0", (0.1,)),
    ("TranslationModel0", (0.01, 0.01, 0.01, 0.01)),
    ("WordPenalty0", (-0.15,)),
    ("PhrasePenalty0", (0,)),
)
_SEARCH_FROM_DATA = frozenset({"search", "max_phrase_length"})
_DEFAULT = Recipe(
    features=frozenset(OPTIONAL_FEATURES) - {"neural"},
    storage="compact",
    from_data=_SEARCH_FROM_DATA | FOR_RARE_WORDS,
    metric="auto",
)
RECIPES = {
    "default": _DEFAULT,
    "best": dataclasses.replace(
        _DEFAULT,
        name="best",
        features=frozenset(OPTIONAL_FEATURES),
        search=SearchSettings(beam=60),
        thorough=True,
        learns_tuning_pairs=True,
    ),
    "words": Recipe(
        name="words",
        tokenizer="letters",
        aligner="monotone",
        features=frozenset({"lm", "word-count", "phrase-count", "osm", "neural", STAND_INS}),
        storage="compact",
        weights=_WEIGHTS_FOR_WORDS,
        lm_order=7,
        search=SearchSettings(beam=30, distortion_limit=0),
        metric="ser",
    ),
    "moses": Recipe(
        name="moses",
        number_class=False,
        aligner="diagonal",
        features=frozenset(_CLASSIC_FEATURES),
        phrase_smoothing="none",
    ),
}

_CHOICES = {
    "tokenizer": TOKENIZERS,
    "storage": STORAGES,
    "table": TABLES,
    "reordering_smoothing": SMOOTHINGS,
    "estimator": ESTIMATORS,
    "phrase_smoothing": PHRASE_SMOOTHINGS,
    "prune": PRUNINGS,
    "metric": ("auto", *METRICS),
}


def choose_recipe(
    name: str, features: str | Iterable[str], distortion_limit: int | str | None, **choices: Any
) -> Recipe:
    """The named recipe, with `+NAME` and `-NAME` features, and the choices that are not None."""
    recipe = RECIPES[check_choice("recipe", name, RECIPES)]
    recipe = dataclasses.replace(
        recipe, **{choice: value for choice, value in choices.items() if value is not None}
    )
    for field, allowed in _CHOICES.items():
        check_choice(field, getattr(recipe, field), allowed)
    if recipe.languages is None and recipe.tokenizer == "moses":
        raise InputError("the moses tokeniser needs the two languages, as in --languages de en")
    if recipe.table == "suffix-array":
        _check_on_demand(recipe)
    from_data = recipe.from_data
    if isinstance(distortion_limit, str):
        check_choice("distortion_limit, unless it is a number,", distortion_limit, ["auto"])
        from_data, distortion_limit = from_data | _SEARCH_FROM_DATA, None
    elif distortion_limit is not None:
        from_data -= _SEARCH_FROM_DATA
    wanted = _read_edits(features)
    given = {name for name, value in choices.items() if value is not None} | wanted.keys()
    return dataclasses.replace(
        recipe,
        from_data=from_data - given,
        features=frozenset(
            name for name in OPTIONAL_FEATURES if wanted.get(name, name in recipe.features)
        ),
        search=recipe.search.changed(distortion_limit=distortion_limit),
        languages=check_languages(recipe.languages),
        max_phrase_length=check_integer(
            "max_phrase_length", recipe.max_phrase_length, 1, MAX_PHRASE_LENGTH
        ),
        lm_order=check_integer("lm_order", recipe.lm_order, 1, HIGHEST_ORDER),
        tight=check_flag("tight", recipe.tight),
    )


def _check_on_demand(recipe: Recipe) -> None:
    conflicts = {
        f"--prune {recipe.prune}": recipe.prune != "none",
        f"--estimator {recipe.estimator}": recipe.estimator != Recipe.estimator,
        "--no-corpus": not recipe.keep_corpus,
    }
    if options := [option for option, given in conflicts.items() if given]:
        raise InputError(
            f"`{options[0]}` needs `--table tree`: "
            "`--table suffix-array` stores the training text instead of a list of phrase pairs"
        )


def _read_edits(edits: str | Iterable[str]) -> dict[str, bool]:
    """For each feature that is named, whether it is wanted."""
    if not isinstance(edits, Iterable):
        raise ArgumentTypeError('features must be a string such as "-reordering", or a list')
    wanted = {}
    for edit in filter(None, edits.split(",")) if isinstance(edits, str) else edits:
        if not isinstance(edit, str) or not edit.startswith(("+", "-")):
            raise InputError(
                f"a feature is added with +NAME or taken away with -NAME, not {edit!r}"
            )
        wanted[check_choice("a feature", edit[1:], OPTIONAL_FEATURES)] = edit.startswith("+")
    return wanted
