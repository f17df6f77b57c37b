from itertools import islice

import numpy as np
import pytest
from scipy.optimize import Bounds, minimize, rosen, rosen_der

from fastsmt.tuning._lbfgs import descend


def logistic_regression(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(0.3, 1, (80, 12)) @ random.normal(size=(12, 12))

    def loss(point):
        losses = np.logaddexp(0, -rows @ point)
        return losses.sum() + point @ point / 2, np.expm1(-losses) @ rows + point

    return loss


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("limit", [np.inf, 0.1])
def test_finds_the_minimum_that_scipy_finds(seed, limit):
    loss, start, high = logistic_regression(seed), np.zeros(12), np.full(12, limit)
    points = list(islice(descend(loss, start, -high, high), 100))
    values = [loss(point)[0] for point in points]
    expected = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=Bounds(-high, high))
    assert len(points) < 100
    assert values == sorted(values, reverse=True)
    assert np.abs(points).max() <= limit
    assert values[-1] == pytest.approx(expected.fun, rel=1e-4)


def test_follows_a_curved_valley():
    high = np.full(2, np.inf)
    points = descend(lambda at: (rosen(at), rosen_der(at)), np.array([-1.2, 1]), -high, high)
    assert list(islice(points, 60))[-1] == pytest.approx([1, 1], abs=1e-2)


@pytest.mark.parametrize("slope", [0, 1, np.nan])
def test_stays_where_it_cannot_descend(slope):
    assert not list(descend(lambda _: (0, np.full(1, slope)), np.zeros(1), np.zeros(1), np.ones(1)))
