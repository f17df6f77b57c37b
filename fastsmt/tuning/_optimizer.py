"""What every optimiser is."""

from abc import ABC, abstractmethod

import numpy as np

from fastsmt.tuning._pool import NBestPool, Weights


class Optimizer(ABC):
    """A frozen dataclass of settings, whose defaults suit a pool that is optimised only once."""

    @classmethod
    def between_rounds(cls) -> "Optimizer":
        """The settings for the tuning loop, where the next round will improve on this one."""
        return cls()

    @abstractmethod
    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        """Better weights for `pool`, starting from `weights`. The thread count changes nothing."""


def normalized(weights: Weights) -> Weights:
    """Weights that rank hypotheses alike, with absolute values that sum to 1 unless all are 0."""
    return weights / float(np.abs(weights).sum() or 1)
