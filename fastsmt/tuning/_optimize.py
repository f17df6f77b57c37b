"""Optimising weights on a pool that is already there."""

from dataclasses import fields
from typing import Any

from numpy.typing import ArrayLike

from _fastsmt.support.errors import ArgumentTypeError
from fastsmt._support._api import check_choice, check_seed, check_threads
from fastsmt.tuning._pool import NBestPool, Weights, check_weights
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER, OPTIMIZERS, check_suits


def optimize(
    pool: NBestPool,
    weights: ArrayLike,
    *,
    optimizer: str = DEFAULT_OPTIMIZER,
    seed: int = 0,
    threads: int | None = None,
    **options: Any,
) -> Weights:
    """Weights under which `pool` scores better, found by starting from `weights`.

    `optimizer` is "mert", "grid", "simplex", "sampling", "maxent", "risk", "perceptron", "mira" or
    "pro". `options` are its settings, such as `restarts=5` for "mert". `frozen=[column, ...]`
    keeps some weights as given, and `bounds={column: (low, high)}` confines others.
    """
    if not isinstance(pool, NBestPool):
        raise ArgumentTypeError(f"pool must be an NBestPool, not a {type(pool).__name__}")
    kind = OPTIMIZERS[check_choice("optimizer", optimizer, OPTIMIZERS)]
    for name in options:
        check_choice(f"an option of {optimizer}", name, [field.name for field in fields(kind)])
    start = check_weights("weights", weights, pool)
    check_suits(kind, pool)
    return kind(**options).optimize(
        pool, start, seed=check_seed(seed), threads=check_threads(threads)
    )
