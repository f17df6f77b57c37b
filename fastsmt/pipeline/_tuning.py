"""The last stage: choosing what to tune for and how widely to search, and tuning."""

import dataclasses
from typing import Any

from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import SearchSettings
from fastsmt.model import Model
from fastsmt.model._api import Recipe
from fastsmt.pipeline._running import Runner
from fastsmt.pipeline._word_order import searches_to_try
from fastsmt.tuning._api import TuningSet, score_model, tune_model

_LOW_BLEU = 10  # below this, so few longer n-grams match that BLEU is mostly noise
_SAMPLE = 300  # tuning sentences, to tell that
# A quicker search loses up to a third of the points that rest on what it translates differently.
_MOST_POINTS_AT_STAKE = 0.75
_WORTH_THE_WIDEST = 2  # such points, of the search that was tuned under: it is four times as quick


def tune_by_recipe(
    model: Model, tuning_set: TuningSet, recipe: Recipe, runner: Runner
) -> dict[str, Any]:
    """JSON values for `with_tuning`."""
    threads, workers = runner.threads, runner.workspace.workers
    metric, guesses = recipe.metric, False
    if metric == "auto":
        sample = tuning_set.evenly(_SAMPLE)
        bleu = score_model(_searching(model, recipe.search), sample, "bleu", threads)
        metric = "bleu"
        if bleu < _LOW_BLEU:
            metric, guesses, model = "chrf+bleu", True, _guessing(model)

    def tune(model: Model) -> Model:
        tune_model(
            model,
            tuning_set,
            metric=metric,
            seed=recipe.seed,
            threads=threads,
            workers=workers,
            thorough=recipe.thorough or guesses or model._search != recipe.search,
        )
        return model

    model = tune(model)
    if model._search != recipe.search:
        search = _quickest_good_search(model, recipe.search, tuning_set, threads)
        is_wider, model = search.beam >= model._search.beam, _searching(model, search)
        model = model if is_wider else tune(model)
    chosen = {"distortion_limit": model._search.distortion_limit, "beam": model._search.beam}
    return {
        "weights": model.weights,
        "notes": model._parts.notes["tuning"],
        "search": chosen,
        "guesses": guesses,
    }


def _quickest_good_search(
    model: Model, usual: SearchSettings, tuning_set: TuningSet, threads: int
) -> SearchSettings:
    """Each is compared with the widest one's output: against references, luck would decide."""
    *cheaper, widest = searches_to_try(usual, model._search)
    sources, points = tuning_set.sources, abs(model._parts.notes["tuning"]["score"])
    output = _searching(model, widest).translate_batch(sources, stored=False, threads=threads)
    against_widest = TuningSet(sources, [Lines.from_strings(output)])
    for search in cheaper:
        agreement = score_model(_searching(model, search), against_widest, "bleu", threads) / 100
        most = _WORTH_THE_WIDEST if search == model._search else _MOST_POINTS_AT_STAKE
        if points * (1 - agreement) <= most:
            return search
    return widest


def with_tuning(model: Model, tuned: dict[str, Any]) -> Model:
    model = _searching(model, model._search.changed(**tuned["search"]))
    model = _guessing(model) if tuned["guesses"] else model
    model.weights = tuned["weights"]
    model._add_note("tuning", tuned["notes"])
    return model


def _guessing(model: Model) -> Model:
    """Where most words come out wrong anyway, a guess at an unknown one beats copying it."""
    parts = model._parts
    if parts.unknown_words is None:
        return model
    stand_ins = dataclasses.replace(parts.unknown_words, guesses=True)
    return Model(dataclasses.replace(parts, unknown_words=stand_ins))


def _searching(model: Model, search: SearchSettings) -> Model:
    if search == model._search:
        return model
    return Model(dataclasses.replace(model._parts, search=search))
