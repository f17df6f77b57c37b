"""Training IBM Models 1 and 2 by EM (Brown et al. 1993; Dyer et al. 2013)."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.model2 import LEAST_PROBABILITY, Prior, Sweep
from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.alignment.symmetrise import links_from_choices
from _fastsmt.alignment.table import TranslationTable
from _fastsmt.support.errors import ModelError
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import check_number, progress
from fastsmt.alignment._fast_align_ways import its_mean_distance
from fastsmt.alignment._method import Linking

# The gradient ascent on the tension that follows an E step.
_TENSION_STEPS = 8
_TENSION_RATE = 20.0
_LOWEST_TENSION = 0.1
_HIGHEST_TENSION = 14.0

_DIRECTIONS = ("forward", "reverse")
_TABLE_ARRAYS = ("offsets", "words", "probabilities")


@dataclass
class DirectedModel:
    """How the words of one side are generated, given the other side."""

    table: TranslationTable
    tension: float
    null_probability: float | None  # None: as likely as each real word
    counts: NDArray[np.float32] | None = None  # that the table was made from, if they are kept

    def sweep(self, occurrences: Occurrences) -> Sweep:
        prior = Prior(self.tension, self.null_probability, occurrences.longest)
        return Sweep(occurrences, self.table, prior)

    def link(
        self, source: Corpus, target: Corpus, *, reverse: bool, threads: int, literal: bool = False
    ) -> tuple[Links, NDArray[np.float64]]:
        """Each target word's best link, and each target sentence's log probability.

        In `reverse` they are the source's. For `literal`, see `Sweep.choose`.
        """
        given, generated = (target, source) if reverse else (source, target)
        choices, likelihoods = self.sweep(Occurrences(given, generated)).choose(threads, literal)
        scores, filled = np.zeros(len(generated)), generated.lengths > 0
        starts = generated.offsets[:-1][filled]
        scores[filled] = np.add.reduceat(np.log(likelihoods), starts, dtype=np.float64)
        return links_from_choices(choices, generated, reverse), scores

    def pruned_table(self) -> TranslationTable:
        """The table without the entries that linking cannot tell from missing ones."""
        table = self.table
        kept = np.flatnonzero(table.probabilities > LEAST_PROBABILITY)
        offsets = np.searchsorted(kept, table.offsets).astype(np.int64)
        return TranslationTable(offsets, table.words[kept], table.probabilities[kept])


@dataclass(frozen=True)
class TwoWayModel:
    """A model of each direction."""

    forward: DirectedModel
    reverse: DirectedModel

    def link(self, source: Corpus, target: Corpus, threads: int, directions: bool) -> Linking:
        forward, of_targets = self.forward.link(source, target, reverse=False, threads=threads)
        reverse, of_sources = self.reverse.link(source, target, reverse=True, threads=threads)
        words = np.maximum(source.lengths + target.lengths, 1)
        return Linking(forward, reverse, None, (of_targets + of_sources) / words)

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        settings: dict[str, Any] = {}
        arrays: dict[str, NDArray[Any]] = {}
        for direction, model in zip(_DIRECTIONS, (self.forward, self.reverse), strict=True):
            table = model.pruned_table()
            settings[f"{direction}_tension"] = model.tension
            arrays |= {f"{direction}_{name}": getattr(table, name) for name in _TABLE_ARRAYS}
        return settings, arrays


@dataclass(frozen=True)
class Model2Method:
    """The settings of EM training."""

    iterations: int
    tension: float  # at the start
    learn_tension: bool
    null_probability: float | None
    concentration: float  # of the Dirichlet prior on translations; 0 for none
    most_occurrences: int = sys.maxsize  # of one generated word, that are learned from
    as_fast_align: bool = False  # fit the tension as it does, and keep the counts

    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> TwoWayModel:
        """Train both directions. EM draws no random numbers, so `seed` changes nothing."""
        return TwoWayModel(
            self.train_direction(Occurrences(source, target, self.most_occurrences), threads),
            self.train_direction(Occurrences(target, source, self.most_occurrences), threads),
        )

    def restore(
        self, settings: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> TwoWayModel:
        tables = [
            TranslationTable(*(arrays[f"{direction}_{name}"] for name in _TABLE_ARRAYS))
            for direction in _DIRECTIONS
        ]
        models = []
        for direction, table, opposite in zip(_DIRECTIONS, tables, tables[::-1], strict=True):
            if table.words.max(initial=-1) >= len(opposite.offsets) - 1:
                raise ModelError("damaged: the translation table has a word that does not exist")
            tension = check_number("tension", settings[f"{direction}_tension"], 0, _HIGHEST_TENSION)
            models.append(DirectedModel(table, tension, self.null_probability))
        return TwoWayModel(*models)

    def train_direction(self, occurrences: Occurrences, threads: int) -> DirectedModel:
        table = TranslationTable.uniform(occurrences, threads)
        model = DirectedModel(table, self.tension, self.null_probability)
        counts = np.zeros(len(table), np.float32)
        shapes = count_shapes(occurrences.given, occurrences.generated)
        with progress("aligning", self.iterations, "iterations") as advance:
            for iteration in range(self.iterations):
                distance = model.sweep(occurrences).expect(counts, threads) / occurrences.share
                table.estimate(counts, self.concentration, threads)
                # The first posteriors only repeat the prior, since the table starts uniform.
                if self.learn_tension and iteration > 0 and len(shapes):
                    model.tension = _fit_tension(
                        model.tension, distance, shapes, self.as_fast_align
                    )
                model.counts = counts if self.as_fast_align else None
                advance(1)
        return model


def count_shapes(given: Corpus, generated: Corpus) -> NDArray[np.int64]:
    """Rows of a given length, a generated length, and the number of pairs that have them."""
    usable = (given.lengths > 0) & (generated.lengths > 0)
    keys, pairs = np.unique((given.lengths << 32 | generated.lengths)[usable], return_counts=True)
    return np.stack([keys >> 32, keys & 0xFFFFFFFF, pairs], axis=1)


def _fit_tension(
    tension: float, distance: float, shapes: NDArray[np.int64], as_fast_align: bool
) -> float:
    """Move the tension towards the one that expects the links' summed `distance`."""
    longest = int(shapes[:, :2].max())
    mean = distance / float(shapes[:, 1] @ shapes[:, 2])
    for _ in range(_TENSION_STEPS):
        if as_fast_align:
            slope = its_mean_distance(max(tension, 1e-4), shapes) - mean
        else:
            slope = Prior(tension, None, longest).mean_distance(shapes) - mean
        tension = min(max(tension + _TENSION_RATE * slope, _LOWEST_TENSION), _HIGHEST_TENSION)
    return tension
