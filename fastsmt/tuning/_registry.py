"""The optimisers, by name."""

from _fastsmt.support.errors import InputError
from fastsmt.tuning._grid import Grid
from fastsmt.tuning._mert import Mert
from fastsmt.tuning._online import Mira, Perceptron
from fastsmt.tuning._optimizer import Optimizer
from fastsmt.tuning._pool import NBestPool
from fastsmt.tuning._sampling import Sampling
from fastsmt.tuning._simplex import Simplex
from fastsmt.tuning._smooth import Maxent, Pro, Risk

OPTIMIZERS: dict[str, type[Optimizer]] = {
    "mert": Mert,
    "grid": Grid,
    "simplex": Simplex,
    "sampling": Sampling,
    "maxent": Maxent,
    "risk": Risk,
    "perceptron": Perceptron,
    "mira": Mira,
    "pro": Pro,
}

DEFAULT_OPTIMIZER = "risk"


def check_suits(kind: type[Optimizer], pool: NBestPool) -> None:
    if pool.sparse_names and not kind.takes_sparse:
        able = ", ".join(name for name, other in OPTIMIZERS.items() if other.takes_sparse)
        raise InputError(f"{kind.__name__.lower()} cannot tune sparse features; use one of {able}")
