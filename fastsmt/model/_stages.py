"""The stages that turn sentence pairs into tables and models, for training and for corrections."""

import dataclasses
from typing import Any

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from fastsmt.alignment import Aligner
from fastsmt.alignment._api import choose_links
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import estimate_further_ngrams, estimate_listed_ngrams, estimate_ngrams
from fastsmt.model._recipe import Recipe
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._api import (
    LEAVES_ONE_OUT,
    compact_table,
    estimate_by_em,
    extract_table,
    index_table,
    prune_by_significance,
    smooth_by_good_turing,
)


def link_words(aligner: Aligner, source: Corpus, target: Corpus, threads: int) -> Links:
    """The sides must be in the aligner's word ids."""
    return choose_links(aligner._link(source, target, threads), None, threads)


def train_language_model(text: Corpus, recipe: Recipe, threads: int) -> LanguageModel:
    if recipe.storage == "compact":
        return LanguageModel(*estimate_listed_ngrams(text, recipe.lm_order, threads))
    return LanguageModel(estimate_ngrams(text, recipe.lm_order, threads))


@dataclasses.dataclass
class LinkedPairs:
    """Sentence pairs with their word links, and the recipe to train on them by."""

    source: Corpus
    target: Corpus
    links: Links
    recipe: Recipe

    @property
    def compact(self) -> bool:
        return self.recipe.storage == "compact"

    @property
    def lm_order(self) -> int:
        return self.recipe.lm_order

    @property
    def seed(self) -> int:
        return self.recipe.seed

    def language_model(self, threads: int) -> LanguageModel:
        """To mix with the main one. Little text is no news here, so it gives no warning."""
        return LanguageModel(estimate_further_ngrams(self.target, self.recipe.lm_order, threads))

    def phrase_table(self, threads: int) -> PhraseTable:
        recipe, text = self.recipe, (self.source, self.target, self.links)
        limits: dict[str, Any] = {
            "max_phrase_length": recipe.max_phrase_length,
            "tight": recipe.tight,
            "threads": threads,
        }
        orientations, smoothed = recipe.reordering_smoothing, recipe.phrase_smoothing != "none"
        if recipe.table == "suffix-array":
            return PhraseTable(
                index_table(
                    *text, **limits, reordering_smoothing=orientations, good_turing=smoothed
                )
            )
        if self.compact and not recipe.needs_every_pair:
            return PhraseTable(
                compact_table(
                    *text, **limits, reordering_smoothing=orientations, good_turing=smoothed
                )
            )
        tree = extract_table(*text, **limits, reordering_smoothing=orientations)
        if recipe.estimator in LEAVES_ONE_OUT:
            estimate_by_em(tree, *text, **limits, leave_one_out=LEAVES_ONE_OUT[recipe.estimator])
        if smoothed:
            smooth_by_good_turing(tree, threads)
        if recipe.prune == "significance":
            tree = prune_by_significance(tree, threads)
        return PhraseTable(tree)
