"""The downhill simplex method (Nelder and Mead 1965)."""

from dataclasses import dataclass

import numpy as np

from fastsmt._support._api import progress
from fastsmt.tuning._optimizer import Optimizer, normalized, setting
from fastsmt.tuning._pool import NBestPool, Weights
from fastsmt.tuning._space import Space


@dataclass(frozen=True, kw_only=True)
class Simplex(Optimizer):
    """Reflects and shrinks a simplex of weight vectors, and starts afresh round the best one."""

    # The summed lengths of a new simplex's edges, over the weights' size.
    distance: float = setting(1.0, low=0)
    evaluations: int = setting(600, low=1)  # for each simplex, at most
    # A simplex shrinks on to one of the score's plateaus long before the summit.
    restarts: int = setting(3, low=0)

    @classmethod
    def between_rounds(cls) -> "Simplex":
        return cls(evaluations=200, restarts=0)

    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        space = Space(pool, weights, self)
        if not space.free.any():
            return space.origin
        random = np.random.default_rng(seed)
        best = space.origin
        with progress("simplex", self.restarts + 1, "descents") as advance:
            for _ in range(self.restarts + 1):
                best = self._descend(space, best, random)
                advance(1)
        return best

    def _descend(self, space: Space, start: Weights, random: np.random.Generator) -> Weights:
        """scipy's coordinates count the first simplex's edges, of which each moves one weight."""
        from fastsmt.tuning._scipy import minimize  # slow to import

        signs = random.choice([-1.0, 1.0], len(start))
        signs[start <= space.low], signs[start >= space.high] = 1, -1
        edges = np.diag(self.distance * space.size * normalized(space.units) * signs)[space.free]
        corners = np.eye(len(edges) + 1, len(edges), -1)
        result = minimize(
            lambda point: -space.merit(space.confined(start + point @ edges)),
            corners[0],
            method="Nelder-Mead",
            options={"initial_simplex": corners, "maxfev": self.evaluations, "xatol": 0.01},
        )
        return space.confined(start + result.x @ edges)
