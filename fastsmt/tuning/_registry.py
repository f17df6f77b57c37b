"""The optimisers, by name."""

from fastsmt.tuning._mert import Mert
from fastsmt.tuning._optimizer import Optimizer

OPTIMIZERS: dict[str, type[Optimizer]] = {
    "mert": Mert,
}

DEFAULT_OPTIMIZER = "mert"
