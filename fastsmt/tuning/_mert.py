"""Minimum error rate training (Och 2003): Powell's search, with an exact line search."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from _fastsmt.support.threads import map_in_order
from _fastsmt.tuning.pool import Pool
from _fastsmt.tuning.sweep import LineSearch
from fastsmt._support.checks import check_integer, check_number
from fastsmt._support.progress import progress
from fastsmt.tuning._optimizer import Optimizer, normalized
from fastsmt.tuning._pool import NBestPool, Weights

# A smaller gain, in points of the metric, is rounding.
_SMALLEST_GAIN = 1e-9
# A line search reads only the features that its direction has, so random ones have few.
_FEATURES_A_DIRECTION = 4


@dataclass(frozen=True, kw_only=True)
class Mert(Optimizer):
    """Climbs from the given weights and from random points round them, and keeps the best.

    The climbs race: after each sweep, the worse of them are given up.
    """

    restarts: int = 20  # climbs besides the one from the given weights
    restart_distance: float = 1.0  # how far off they start, as a share of the weights' size
    random_directions: int = 4  # in a sweep, besides one direction for each feature
    max_sweeps: int = 20
    tolerance: float = 0.01  # a climb ends with a sweep that gains fewer points than this
    survival: float = 0.5  # the share of the climbs that goes on after a sweep
    finalists: int = 3  # climbs that are never given up

    def __post_init__(self) -> None:
        check_integer("restarts", self.restarts, 0, 100_000)
        check_number("restart_distance", self.restart_distance, 0)
        check_integer("random_directions", self.random_directions, 0)
        check_integer("max_sweeps", self.max_sweeps, 1)
        check_number("tolerance", self.tolerance, 0)
        check_number("survival", self.survival, 0, 1)
        check_integer("finalists", self.finalists, 1)

    @classmethod
    def between_rounds(cls) -> "Mert":
        return cls(restarts=1, restart_distance=0.3, max_sweeps=4, tolerance=0.02)

    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        space = _Space(pool._arrays, normalized(weights))
        if not space.free.any():
            return space.origin
        climbs = [
            _Climb(space, self, np.random.default_rng([seed, number]), restart=number > 0)
            for number in range(self.restarts + 1)
        ]
        with progress("MERT", None, "sweeps") as advance:
            for _ in range(self.max_sweeps):
                climbing = [climb for climb in climbs if not climb.finished]
                for _done in map_in_order(_Climb.sweep, climbing, min(threads, len(climbing))):
                    advance(1)
                climbs.sort(key=lambda climb: -climb.merit)
                del climbs[max(self.finalists, round(self.survival * len(climbs))) :]
        return climbs[0].weights


class _Space:
    """The weights worth trying.

    A feature that never differs within a sentence says nothing about its weight, which the
    decoder may still need (that of unknown words, say). It keeps its share of the whole.
    """

    def __init__(self, pool: Pool, origin: Weights) -> None:
        self.pool = pool
        self.origin = origin
        columns, starts = pool.features.T, pool.offsets[:-1]
        highest = np.maximum.reduceat(columns, starts, axis=1).astype(np.float64)
        ranges = highest - np.minimum.reduceat(columns, starts, axis=1)
        self.free = ranges.any(axis=1)
        self.free_share = float(np.abs(origin[self.free]).sum()) or 1.0
        # A weight that moves the model scores about as much, whichever feature it is given to.
        self.units = np.zeros(len(origin))
        self.units[self.free] = (ranges > 0).sum(axis=1)[self.free] / ranges.sum(axis=1)[self.free]

    def rescaled(self, weights: Weights) -> Weights:
        """Weights that rank the pool alike, with the free ones together as large as at first."""
        return np.where(self.free, normalized(weights * self.free) * self.free_share, self.origin)

    def random_direction(self, random: np.random.Generator, most_features: int) -> Weights:
        direction = self.units * random.standard_normal(len(self.units))
        direction[random.permutation(np.flatnonzero(self.free))[most_features:]] = 0
        return normalized(direction)


class _Climb:
    """One run of Powell's search. It has its own random stream, so any thread may advance it."""

    def __init__(
        self, space: _Space, settings: Mert, random: np.random.Generator, *, restart: bool
    ) -> None:
        self.space = space
        self.settings = settings
        self.random = random
        self.weights = space.origin
        if restart:
            distance = settings.restart_distance * space.free_share
            away = space.random_direction(random, len(self.weights))
            self.weights = space.rescaled(self.weights + distance * away)
        self.merit = -np.inf  # the metric's score, negated if lower is better
        self.finished = False

    def sweep(self) -> None:
        """Search along each direction in turn, and move wherever that gains."""
        pool = self.space.pool
        search = LineSearch(pool)
        scores = pool.model_scores(self.weights)
        merit_before = self.merit = pool.formula.direction * pool.metric_score(scores)
        for direction in self._directions():
            step, score = search.best_step(scores, direction)
            if pool.formula.direction * score > self.merit + _SMALLEST_GAIN:
                self.merit = pool.formula.direction * score
                self.weights = self.weights + step * direction
                pool.add_model_scores(step * direction, scores)
        self.weights = self.space.rescaled(self.weights)
        self.finished = self.merit - merit_before <= self.settings.tolerance

    def _directions(self) -> Iterator[Weights]:
        start = self.weights
        for feature in self.random.permutation(np.flatnonzero(self.space.free)):
            yield np.eye(1, len(start), feature)[0]
        for _ in range(self.settings.random_directions):
            yield self.space.random_direction(self.random, _FEATURES_A_DIRECTION)
        # Powell's step: the way that this sweep has come often runs along a ridge.
        if self.weights is not start:
            yield normalized(self.weights - start)
