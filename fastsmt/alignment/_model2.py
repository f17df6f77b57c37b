"""Training IBM Models 1 and 2 by EM (Brown et al. 1993; Dyer et al. 2013)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.model2 import Prior, Sweep
from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.alignment.symmetrise import links_from_choices, symmetrise
from _fastsmt.alignment.table import TranslationTable
from _fastsmt.text.corpus import Corpus
from fastsmt._support.progress import progress

# The gradient ascent on the tension that follows an E step.
_TENSION_STEPS = 8
_TENSION_RATE = 20.0
_LOWEST_TENSION = 0.1
_HIGHEST_TENSION = 14.0


@dataclass
class DirectedModel:
    """How the words of one side are generated, given the other side."""

    table: TranslationTable
    tension: float
    null_probability: float | None  # None: as likely as each real word

    def sweep(self, occurrences: Occurrences) -> Sweep:
        prior = Prior(self.tension, self.null_probability, occurrences.longest)
        return Sweep(occurrences, self.table, prior)

    def link(self, source: Corpus, target: Corpus, *, reverse: bool, threads: int) -> Links:
        """Each target word's best link, or in `reverse` each source word's."""
        given, generated = (target, source) if reverse else (source, target)
        choices = self.sweep(Occurrences(given, generated)).choose(threads)
        return links_from_choices(choices, generated, reverse)


@dataclass(frozen=True)
class TwoWayModel:
    """A model of each direction."""

    forward: DirectedModel
    reverse: DirectedModel

    def link(self, source: Corpus, target: Corpus, heuristic: str, threads: int) -> Links:
        forward = self.forward.link(source, target, reverse=False, threads=threads)
        reverse = self.reverse.link(source, target, reverse=True, threads=threads)
        return symmetrise(forward, reverse, heuristic, threads)


@dataclass(frozen=True)
class Model2Method:
    """The settings of EM training."""

    iterations: int
    tension: float  # at the start
    learn_tension: bool
    null_probability: float | None
    concentration: float  # of the Dirichlet prior on translations; 0 for none

    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> TwoWayModel:
        """Train both directions. EM draws no random numbers, so `seed` changes nothing."""
        return TwoWayModel(
            self.train_direction(Occurrences(source, target), threads),
            self.train_direction(Occurrences(target, source), threads),
        )

    def train_direction(self, occurrences: Occurrences, threads: int) -> DirectedModel:
        table = TranslationTable.uniform(occurrences, threads)
        model = DirectedModel(table, self.tension, self.null_probability)
        counts = np.zeros(len(table), np.float32)
        shapes = count_shapes(occurrences.given, occurrences.generated)
        with progress("aligning", self.iterations, "iterations") as advance:
            for iteration in range(self.iterations):
                distance = model.sweep(occurrences).expect(counts, threads)
                table.estimate(counts, self.concentration, threads)
                # The first posteriors only repeat the prior, since the table starts uniform.
                if self.learn_tension and iteration > 0 and len(shapes):
                    model.tension = _fit_tension(model.tension, distance, shapes)
                advance(1)
        return model


def count_shapes(given: Corpus, generated: Corpus) -> NDArray[np.int64]:
    """Rows of a given length, a generated length, and the number of pairs that have them."""
    usable = (given.lengths > 0) & (generated.lengths > 0)
    keys, pairs = np.unique((given.lengths << 32 | generated.lengths)[usable], return_counts=True)
    return np.stack([keys >> 32, keys & 0xFFFFFFFF, pairs], axis=1)


def _fit_tension(tension: float, distance: float, shapes: NDArray[np.int64]) -> float:
    """Move the tension towards the one that expects the links' summed `distance`."""
    longest = int(shapes[:, :2].max())
    mean = distance / float(shapes[:, 1] @ shapes[:, 2])
    for _ in range(_TENSION_STEPS):
        slope = Prior(tension, None, longest).mean_distance(shapes) - mean
        tension = min(max(tension + _TENSION_RATE * slope, _LOWEST_TENSION), _HIGHEST_TENSION)
    return tension
