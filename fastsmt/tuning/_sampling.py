"""Random search round the best point so far."""

from dataclasses import dataclass

import numpy as np

from _fastsmt.support.threads import map_in_order
from fastsmt._support._api import progress
from fastsmt.tuning._optimizer import Optimizer, setting
from fastsmt.tuning._pool import NBestPool, Weights
from fastsmt.tuning._space import SMALLEST_GAIN, Space

_SAMPLES_A_BATCH = 8  # drawn round the same point, so that threads can share them


@dataclass(frozen=True, kw_only=True)
class Sampling(Optimizer):
    """Draws weights round the best so far, ever closer, and moves to any that score better."""

    samples: int = setting(3000, low=1, high=10_000_000)
    first_distance: float = setting(0.6, low=1e-9)  # as a share of the weights' size
    last_distance: float = setting(0.03, low=1e-9)

    @classmethod
    def between_rounds(cls) -> "Sampling":
        return cls(samples=240, first_distance=0.4, last_distance=0.08)

    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        space = Space(pool, weights, self)
        random = np.random.default_rng(seed)
        best, best_merit = space.origin, space.merit(space.origin)
        distances = np.geomspace(self.first_distance, self.last_distance, self.samples)
        with progress("sampling", self.samples, "samples") as advance:
            for first in range(0, self.samples, _SAMPLES_A_BATCH):
                batch = [
                    space.confined(best + distance * space.random_direction(random))
                    for distance in distances[first : first + _SAMPLES_A_BATCH]
                ]
                merits = list(map_in_order(space.merit, batch, threads))
                if max(merits) > best_merit + SMALLEST_GAIN:
                    best, best_merit = batch[np.argmax(merits)], max(merits)
                advance(len(batch))
        return best
