"""Grid search, one weight at a time."""

from dataclasses import dataclass

import numpy as np

from fastsmt._support._api import progress
from fastsmt.tuning._optimizer import Optimizer, setting
from fastsmt.tuning._pool import NBestPool, Weights
from fastsmt.tuning._space import SMALLEST_GAIN, Space


@dataclass(frozen=True, kw_only=True)
class Grid(Optimizer):
    """Tries fixed steps up and down from each weight in turn, until none of them gains."""

    step: float = setting(0.01, low=0)  # as a share of the weights' size
    steps: int = setting(20, low=1, high=100_000)  # on each side
    max_sweeps: int = setting(20, low=1)

    @classmethod
    def between_rounds(cls) -> "Grid":
        return cls(step=0.02, steps=5, max_sweeps=3)

    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        space = Space(pool, weights, self)
        random = np.random.default_rng(seed)
        best = space.origin
        with progress("grid search", None, "sweeps") as advance:
            for _ in range(self.max_sweeps):
                start = best
                for feature in random.permutation(np.flatnonzero(space.free)):
                    best = self._best_along(space, best, space.axis(feature))
                advance(1)
                if best is start:
                    break
                best = space.confined(best)
        return best

    def _best_along(self, space: Space, weights: Weights, axis: Weights) -> Weights:
        """The best point of the grid; of equals, the nearest, and `weights` itself if it is one."""
        scores, slopes = space.pool.model_scores(weights), space.pool.model_scores(axis)
        steps = self.step * np.arange(-self.steps, self.steps + 1)
        best, best_merit = weights, space.merit_of_scores(scores)
        for step in sorted(np.unique(steps.clip(*space.step_range(weights, axis))), key=abs):
            merit = space.merit_of_scores(scores + step * slopes)
            if merit > best_merit + SMALLEST_GAIN:
                best, best_merit = weights + step * axis, merit
        return best
