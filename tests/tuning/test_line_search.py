from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest

from _fastsmt.tuning.sweep import LineSearch
from fastsmt.tuning import NBestPool, line_search
from fastsmt.tuning._line_search import error_curve
from tuning_helpers import random_pool

GOOD, BAD = "a b c d", "w x y z"


def brute_force(pool, weights, direction, number):
    """The best score between any two neighbouring crossings, in arithmetic of type `number`."""
    offsets, slopes = ([*map(number, pool.features @ vector)] for vector in (weights, direction))
    crossings = {
        (offsets[a] - offsets[b]) / (slopes[b] - slopes[a])
        for start, stop in pairwise(pool.offsets)
        for a, b in combinations(range(start, stop), 2)
        if slopes[a] != slopes[b]
    }
    edges = sorted(crossings) or [0]
    steps = [edges[0] - 1, *((a + b) / 2 for a, b in pairwise(edges)), edges[-1] + 1]
    return max(pool.score(weights + float(step) * direction) for step in steps)


@pytest.mark.parametrize("seed", range(100))
def test_small_integers_with_equal_slopes_and_breakpoints(seed):
    random = np.random.default_rng(seed)
    pool = random_pool(random, lambda count: random.integers(-3, 4, (count, 2)))
    weights, direction = np.array([1.0, random.integers(-2, 3)]), np.array([0.0, 1.0])
    step, score = line_search(pool, weights, direction)
    assert score == brute_force(pool, weights, direction, Fraction)
    assert score == pool.score(weights + step * direction)


@pytest.mark.parametrize("seed", range(20))
def test_real_features_at_any_scale(seed):
    random = np.random.default_rng(seed)
    pool = random_pool(random, lambda count: random.normal(size=(count, 4)), sentences=4, most=25)
    weights, direction = random.normal(size=(2, 4))
    best = brute_force(pool, weights, direction, float)
    weights, direction = (v * 10.0 ** random.integers(-20, 20) for v in (weights, direction))
    step, score = line_search(pool, weights, direction)
    assert score == best == pool.score(weights + step * direction)


@pytest.mark.parametrize("good", [0, 1, 700, 1999])
def test_every_line_on_the_envelope(good):
    slopes = np.arange(2000)
    texts = [GOOD if slope == good else BAD for slope in slopes]
    pool = NBestPool([texts], np.c_[-(slopes**2), 2 * slopes], [GOOD])
    step, score = line_search(pool, [1, 0], [0, 1])
    assert (round(step) == good or (good == 1999 and step > good)) and score == 100


def test_middle_of_the_best_interval():
    pool = NBestPool([[BAD, GOOD, BAD]], [[0, 0], [-1, 1], [-4, 2]], [GOOD])
    assert line_search(pool, [1, 0], [0, 1]) == (2, 100)
    assert line_search(pool, [1, 0], [0, -1]) == (-2, 100)


@pytest.mark.parametrize("sign", [1, -1])
def test_unbounded_interval(sign):
    pool = NBestPool([[BAD, GOOD]], [[0, 0], [-5, 1]], [GOOD])
    step, score = line_search(pool, [1, 0], [0, sign])
    assert 5 < sign * step < 10 and score == 100


def test_no_breakpoints():
    pool = NBestPool([[BAD, GOOD]], [[0, 1], [1, 1]], [GOOD])
    assert line_search(pool, [1, 0], [0, 1]) == line_search(pool, [1, 0], [0, 0]) == (0, 100)


def test_rounding_opens_no_interval_between_equal_breakpoints():
    features = [[0, 0], [-1, 1], [0, 0], [-3, 3]]
    pool = NBestPool([[BAD, GOOD], [GOOD, BAD]], features, [GOOD, GOOD])
    for weight in np.linspace(0.1, 0.9, 50):
        assert line_search(pool, [weight, 0], [0, 0.7]).score == pytest.approx(50)


@pytest.mark.parametrize("seed", range(20))
def test_the_error_curve_and_bounded_steps(seed):
    random = np.random.default_rng(seed)
    pool = random_pool(random, lambda count: random.normal(size=(count, 3)))
    weights, direction = random.normal(size=(2, 3))
    steps, scores = error_curve(pool, weights, direction)
    edges = np.r_[steps[0] - 1, steps, steps[-1] + 1]
    expected = [pool.score(weights + (a + b) / 2 * direction) for a, b in pairwise(edges)]
    assert scores.tolist() == expected

    least, most = np.sort(random.normal(size=2))
    origin = pool._arrays.model_scores(weights)
    step, score = LineSearch(pool._arrays).best_step(origin, direction, least, most)
    assert least < step < most and score == pool.score(weights + step * direction)
    assert score == scores[np.searchsorted(steps, least) : np.searchsorted(steps, most) + 1].max()
