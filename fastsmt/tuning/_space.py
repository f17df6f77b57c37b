"""The weights worth trying, for optimisers that search on the metric's score itself."""

import numpy as np

from fastsmt.tuning._optimizer import Optimizer, normalized
from fastsmt.tuning._pool import NBestPool, Weights

# A smaller gain, in points of the metric, is rounding.
SMALLEST_GAIN = 1e-9


class Space:
    """Where a search starts, which weights it may move, and how far.

    A feature that never differs within a sentence says nothing about its weight, which the
    decoder may still need (that of unknown words, say). It keeps its share of the whole.
    """

    def __init__(self, pool: NBestPool, weights: Weights, optimizer: Optimizer) -> None:
        self.pool = pool._arrays
        self.keeps_scale = optimizer.keeps_scale
        self.low, self.high = optimizer.limits(weights)
        self.origin = weights.clip(self.low, self.high) if self.keeps_scale else normalized(weights)
        columns, starts = pool.features.T, pool.offsets[:-1]
        highest = np.maximum.reduceat(columns, starts, axis=1).astype(np.float64)
        ranges = highest - np.minimum.reduceat(columns, starts, axis=1)
        varies = ranges.any(axis=1)
        self.free = varies & (self.low < self.high)
        self.size = float(np.abs(self.origin[varies]).sum()) or 1.0  # distances are shares of it
        # A weight that moves the model scores about as much, whichever feature it is given to.
        self.units = np.zeros(len(weights))
        self.units[self.free] = (ranges > 0).sum(axis=1)[self.free] / ranges.sum(axis=1)[self.free]

    def confined(self, weights: Weights) -> Weights:
        """The nearest weights within the limits, or if there are none, these at the first size."""
        if self.keeps_scale:
            return weights.clip(self.low, self.high)
        return np.where(self.free, normalized(weights * self.free) * self.size, self.origin)

    def merit(self, weights: Weights) -> float:
        """The metric's score, negated if lower is better."""
        return self.merit_of_scores(self.pool.model_scores(weights))

    def merit_of_scores(self, model_scores: Weights) -> float:
        return self.pool.formula.direction * self.pool.metric_score(model_scores)

    def axis(self, feature: int) -> Weights:
        return np.where(np.arange(len(self.origin)) == feature, self.size, 0.0)

    def random_direction(
        self, random: np.random.Generator, most_features: int | None = None
    ) -> Weights:
        direction = self.units * random.standard_normal(len(self.units))
        if most_features is not None:
            direction[random.permutation(np.flatnonzero(self.free))[most_features:]] = 0
        return self.size * normalized(direction)

    def step_range(self, weights: Weights, direction: Weights) -> tuple[float, float]:
        """The least and the greatest step from `weights` that stay within the limits."""
        moved = direction != 0
        ends = (np.array([self.low, self.high]) - weights)[:, moved] / direction[moved]
        return ends.min(axis=0).max(initial=-np.inf), ends.max(axis=0).min(initial=np.inf)
