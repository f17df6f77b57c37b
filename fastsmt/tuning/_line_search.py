"""Exact line search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.tuning.sweep import LineSearch
from fastsmt.tuning._pool import NBestPool, Weights, check_weights


class LineSearchResult(NamedTuple):
    """The best `step` along the line, and the `score` of weights + step * direction."""

    step: float
    score: float


def line_search(pool: NBestPool, weights: ArrayLike, direction: ArrayLike) -> LineSearchResult:
    """The step from `weights` along `direction` at which `pool` scores best (Och 2003).

    The score is constant over intervals of steps. This is the middle of the best interval, and
    of equally good ones, the nearest. In an unbounded interval it is a little past the end, or 0
    if that lies further in.
    """
    if not isinstance(pool, NBestPool):
        raise ArgumentTypeError(f"pool must be an NBestPool, not {type(pool).__name__}")
    origin, origin_scale = _near_one(check_weights("weights", weights, pool))
    along, along_scale = _near_one(check_weights("direction", direction, pool))
    step, score = LineSearch(pool._arrays).best_step(pool._arrays.model_scores(origin), along)
    return LineSearchResult(step * origin_scale / along_scale, score)


def error_curve(pool: NBestPool, weights: Weights, direction: Weights) -> tuple[Weights, Weights]:
    """The steps at which the score can change, and the score before each and after the last."""
    origin, origin_scale = _near_one(weights)
    along, along_scale = _near_one(direction)
    steps, scores = LineSearch(pool._arrays).error_curve(pool._arrays.model_scores(origin), along)
    return steps * origin_scale / along_scale, scores


def _near_one(vector: Weights) -> tuple[Weights, float]:
    """`vector` divided by a power of two, which rounds nothing, and that power."""
    scale = math.ldexp(0.5, math.frexp(np.abs(vector).max())[1])
    return vector / scale, scale
