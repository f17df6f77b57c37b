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
    The result is then not rescaled. "perceptron" and "mira" refuse `bounds`.

    Distances and steps are shares of the weights' summed absolute values. The settings are:

    - "mert" (Och 2003) climbs by exact line searches. `restarts` (20) further climbs start
      `restart_distance` (1.0) away. A sweep goes along each feature, in `random_order`, and along
      `random_directions` (4) more. A climb ends after `max_sweeps` (20), or a sweep that gains
      under `tolerance` (0.01). After each sweep the best share `survival` (0.5) goes on, and at
      least `finalists` (3). The winner is pushed `perturbation_distance` (0.1) off its summit
      `perturbations` (0) times. The weights of `runs` (1) whole searches are averaged.
    - "grid" tries `steps` (20) of size `step` (0.01) on each side of each weight, for `max_sweeps`
      (20).
    - "simplex" is Nelder-Mead, from a simplex of size `distance` (1.0), with `evaluations` (600)
      and `restarts` (3).
    - "sampling" draws `samples` (3,000) points round the best, from `first_distance` (0.6) down to
      `last_distance` (0.03).
    - "maxent" (Och and Ney 2002) makes likely the hypotheses within `tolerance` of the best.
    - "risk" (Smith and Eisner 2006) starts with exact line searches, and then seeks the best
      expected score, as the sharpness rises from `first_gamma` to `last_gamma`.
    - "pro" (Hopkins and May 2011) ranks the `pairs` that differ most of `samples` random ones.
    - "perceptron" (Collins 2002) and "mira" (Cherry and Foster 2012) make `epochs` passes, with
      steps of up to `rate`.

    "maxent", "risk" and "pro" run `stages` of at most `iterations` steps, and `l2` pulls weights
    back to their start. In the last five, `sparse_scale` says how freely a sparse weight moves.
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
