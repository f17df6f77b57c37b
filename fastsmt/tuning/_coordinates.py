"""Exact line searches that put right the weights which are clearly wrong."""

import math
from functools import partial

import numpy as np

from _fastsmt.support.threads import map_in_order
from _fastsmt.tuning.sweep import LineSearch
from fastsmt.tuning._lbfgs import Vector
from fastsmt.tuning._learner import Problem
from fastsmt.tuning._pool import Weights

# In a weight's units. Further off, the pool lacks the hypotheses that the decoder would find.
_LONGEST_STEP = 1.0


def climb_coordinates(problem: Problem) -> Weights:
    """Greedy coordinate ascent on the metric itself, from `problem.start`.

    The dense weight whose line search gains most is moved, and those of the others that also gained
    are searched again. A gain counts if it is above what chance would give: that of a random walk
    with one step a sentence. Taking smaller ones fits the tuning set and loses on other text.
    """
    pool, weights = problem.pool, problem.start.copy()
    least_gain = problem.gain_spread * math.sqrt(len(problem.sizes))
    columns = np.flatnonzero(problem.units[: pool.features.shape[1]])
    while len(columns):
        scores = pool.model_scores(weights)
        search = partial(_search_coordinate, problem, weights, scores)
        changes, ends = np.array(list(map_in_order(search, columns, problem.threads))).T
        gains = pool.formula.direction * (ends - pool.metric_score(scores))
        best = gains.argmax()
        if gains[best] <= least_gain:
            break
        weights[columns[best]] += changes[best]
        columns = columns[(gains > least_gain) & (columns != columns[best])]
    return weights.clip(problem.low, problem.high)


def _search_coordinate(
    problem: Problem, weights: Weights, scores: Vector, column: int
) -> tuple[float, float]:
    """The best change of one weight, and the metric's score after it."""
    unit, direction = problem.units[column], np.zeros(len(weights))
    direction[column] = unit
    least = max((problem.low[column] - weights[column]) / unit, -_LONGEST_STEP)
    most = min((problem.high[column] - weights[column]) / unit, _LONGEST_STEP)
    step, score = LineSearch(problem.pool).best_step(scores, direction, least, most)
    return step * unit, score
