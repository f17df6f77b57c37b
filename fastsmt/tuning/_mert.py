"""Minimum error rate training (Och 2003): Powell's search, with an exact line search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from _fastsmt.support.threads import map_in_order
from _fastsmt.tuning.sweep import LineSearch
from fastsmt._support._api import progress
from fastsmt.tuning._optimizer import Optimizer, normalized, setting
from fastsmt.tuning._pool import NBestPool, Weights
from fastsmt.tuning._space import SMALLEST_GAIN, Space

# A line search reads only the features that its direction has, so random ones have few.
_FEATURES_A_DIRECTION = 4


@dataclass(frozen=True, kw_only=True)
class Mert(Optimizer):
    """Climbs from the given weights and from random points round them, and keeps the best.

    The climbs race: after each sweep, the worse of them are given up. Distances are shares of the
    weights' size.
    """

    # Climbs besides the one from the given weights.
    restarts: int = setting(20, low=0, high=100_000)
    restart_distance: float = setting(1.0, low=0)  # how far off they start
    random_order: bool = setting(True)  # of the features in a sweep
    random_directions: int = setting(4, low=0)  # in a sweep, besides one direction for each feature
    # Times that the winner is pushed off its summit to climb again.
    perturbations: int = setting(0, low=0)
    perturbation_distance: float = setting(0.1, low=0)
    # Whole searches, whose weights are averaged (Cettolo et al. 2011).
    runs: int = setting(1, low=1, high=100_000)
    max_sweeps: int = setting(20, low=1)
    # A climb ends with a sweep that gains fewer points than this.
    tolerance: float = setting(0.01, low=0)
    # The share of the climbs that goes on after a sweep.
    survival: float = setting(0.5, low=0, high=1)
    finalists: int = setting(3, low=1)  # climbs that are never given up

    @classmethod
    def between_rounds(cls) -> "Mert":
        return cls(restarts=1, restart_distance=0.3, max_sweeps=4, tolerance=0.02)

    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        space = Space(pool, weights, self)
        if not space.free.any():
            return space.origin
        with progress("MERT", None, "sweeps") as advance:
            search = _Restarts(space, self, seed, threads, advance)
            found = [search.run() for _ in range(self.runs)]
        return space.confined(np.mean(found, axis=0))


@dataclass
class _Restarts:
    """Starts climbs, each with the next of the seed's random streams, and races them."""

    space: Space
    settings: Mert
    seed: int
    threads: int
    advance: Callable[[int], object]
    climbs_started: int = 0

    def run(self) -> Weights:
        settings, origin = self.settings, self.space.origin
        distances = [0.0] + [settings.restart_distance] * settings.restarts
        best = self._race([self._start(origin, distance) for distance in distances])
        for _ in range(settings.perturbations):
            rival = self._race([self._start(best.weights, settings.perturbation_distance)])
            if rival.merit > best.merit:
                best = rival
        return best.weights

    def _start(self, near: Weights, distance: float) -> "_Climb":
        random = np.random.default_rng([self.seed, self.climbs_started])
        self.climbs_started += 1
        if distance:
            near = self.space.confined(near + distance * self.space.random_direction(random))
        return _Climb(self.space, self.settings, random, near)

    def _race(self, climbs: list["_Climb"]) -> "_Climb":
        for _ in range(self.settings.max_sweeps):
            climbing = [climb for climb in climbs if not climb.finished]
            for _done in map_in_order(_Climb.sweep, climbing, min(self.threads, len(climbing))):
                self.advance(1)
            climbs.sort(key=lambda climb: -climb.merit)
            del climbs[max(self.settings.finalists, round(self.settings.survival * len(climbs))) :]
        return climbs[0]


@dataclass
class _Climb:
    """One run of Powell's search. It has its own random stream, so any thread may advance it."""

    space: Space
    settings: Mert
    random: np.random.Generator
    weights: Weights
    merit: float = -np.inf
    finished: bool = False

    def sweep(self) -> None:
        """Search along each direction in turn, and move wherever that gains."""
        pool = self.space.pool
        search = LineSearch(pool)
        scores = pool.model_scores(self.weights)
        merit_before = self.merit = self.space.merit_of_scores(scores)
        for direction in self._directions():
            least, most = self.space.step_range(self.weights, direction)
            step, score = search.best_step(scores, direction, least, most)
            if pool.formula.direction * score > self.merit + SMALLEST_GAIN:
                self.merit = pool.formula.direction * score
                self.weights = self.weights + step * direction
                pool.add_model_scores(step * direction, scores)
        self.weights = self.space.confined(self.weights)
        self.finished = self.merit - merit_before <= self.settings.tolerance

    def _directions(self) -> Iterator[Weights]:
        start = self.weights
        features = np.flatnonzero(self.space.free)
        if self.settings.random_order:
            self.random.shuffle(features)
        yield from map(self.space.axis, features.tolist())
        for _ in range(self.settings.random_directions):
            yield self.space.random_direction(self.random, _FEATURES_A_DIRECTION)
        # Powell's step: the way that this sweep has come often runs along a ridge.
        if self.weights is not start:
            yield self.space.size * normalized(self.weights - start)
