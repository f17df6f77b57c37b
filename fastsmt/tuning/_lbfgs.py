"""Limited-memory BFGS (Nocedal 1980), with bounds kept by projection.

It calls no BLAS, whose sums depend on the machine, and does not need scipy, which is slow to load.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
# From a point to the value and the gradient there.
Function: TypeAlias = Callable[[Vector], tuple[float, Vector]]

_MEMORY = 10  # steps
_TOLERANCE = 1e-7  # a step that gains a smaller share of the value is the last
_TRIALS = 20  # of a step's length
# Wolfe's conditions, as shares of the slope where the step starts.
_SUFFICIENT_DECREASE, _SUFFICIENT_FLATTENING = 1e-4, 0.9


class _Sample(NamedTuple):
    point: Vector
    value: float
    gradient: Vector


class _Step(NamedTuple):
    move: Vector
    gradient_change: Vector
    curvature: float  # their dot product, which is above 0


def descend(function: Function, start: Vector, low: Vector, high: Vector) -> Iterator[Vector]:
    """Yield points from `low` to `high` with ever lower values, until one is a local minimum."""
    here = _Sample(start, *function(start))
    steps: deque[_Step] = deque(maxlen=_MEMORY)
    while True:
        free = np.where(here.gradient > 0, here.point > low, here.point < high)
        direction = -_times_inverse_hessian(here.gradient * free, steps) * free
        there = _search_along(function, here, direction, low, high)
        if there is None:
            if not steps:
                return
            steps.clear()  # a bound can spoil every direction but the steepest
            continue
        yield there.point
        if here.value - there.value <= _TOLERANCE * max(abs(here.value), 1):
            return
        move, change = there.point - here.point, (there.gradient - here.gradient) * free
        if (curvature := _dot(move, change)) > 0:
            steps.append(_Step(move, change, curvature))
        here = there


def _times_inverse_hessian(gradient: Vector, steps: Sequence[_Step]) -> Vector:
    """The two-loop recursion. With no steps to go by, the result has length 1."""
    if not steps:
        return gradient / (math.sqrt(_dot(gradient, gradient)) or 1)
    result, shares = gradient.copy(), []
    for step in reversed(steps):
        shares.append(_dot(step.move, result) / step.curvature)
        result -= shares[-1] * step.gradient_change
    last = steps[-1]
    result *= last.curvature / (_dot(last.gradient_change, last.gradient_change) or 1)
    for step, share in zip(steps, reversed(shares), strict=True):
        result += (share - _dot(step.gradient_change, result) / step.curvature) * step.move
    return result


def _search_along(
    function: Function, here: _Sample, direction: Vector, low: Vector, high: Vector
) -> _Sample | None:
    """A lower point, which meets Wolfe's conditions if doubling and bisection find one."""
    found, too_short, too_long, length = None, 0.0, math.inf, 1.0
    for _ in range(_TRIALS):
        point = (here.point + length * direction).clip(low, high)
        move = point - here.point
        slope = _dot(here.gradient, move)
        if not slope < 0 or (found is not None and np.array_equal(point, found.point)):
            break
        there = _Sample(point, *function(point))
        if there.value <= here.value + _SUFFICIENT_DECREASE * slope:
            found, too_short = there, length
            if _dot(there.gradient, move) >= _SUFFICIENT_FLATTENING * slope:
                break
        else:
            too_long = length
        length = min(2 * length, (too_short + too_long) / 2)
    return found


def _dot(left: Vector, right: Vector) -> float:
    return float((left * right).sum())
