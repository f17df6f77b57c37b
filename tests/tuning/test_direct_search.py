"""What the optimisers that search on the score itself have in common."""

import numpy as np
import pytest

from fastsmt import InputError
from fastsmt.tuning import NBestPool, optimize
from fastsmt.tuning._registry import OPTIMIZERS
from tuning_helpers import noisy_copies

POOR = np.array([1.0, 4.0, -3.0, 2.0])
QUICK = {
    "mert": {"restarts": 2, "runs": 3},
    "grid": {},
    "simplex": {},
    "sampling": {"samples": 200},
}


@pytest.fixture(scope="module")
def pool():
    references, lists, features = noisy_copies(np.random.default_rng(0), 100, 20)
    return NBestPool(lists, features, references)


@pytest.fixture(params=QUICK)
def name(request):
    return request.param


def run(pool, name, weights=POOR, threads=1, **options):
    return optimize(pool, weights, optimizer=name, threads=threads, **QUICK[name], **options)


@pytest.mark.parametrize("start", [POOR, np.zeros(4)])
def test_improves_on_poor_weights(pool, name, start):
    assert pool.score(run(pool, name, start)) > pool.score([-1, 0, 0, 0]) - 1 > pool.score(start)


def test_improves_between_rounds(pool, name):
    found = OPTIMIZERS[name].between_rounds().optimize(pool, POOR, seed=0, threads=1)
    assert pool.score(found) > pool.score(POOR) + 20
    assert found[3] == pytest.approx(0.2) and np.abs(found).sum() == pytest.approx(1)


def test_threads_change_nothing(pool, name):
    assert run(pool, name).tolist() == run(pool, name, threads=3).tolist()


def test_frozen_and_bounded_weights_keep_their_scale(pool, name):
    found = run(pool, name, frozen=[1], bounds={0: (-5, 0.5), 2: (-np.inf, -1)})
    assert found[1] == 4 and -5 <= found[0] <= 0.5 and found[2] <= -1 and found[3] == 2
    assert pool.score(found) > pool.score([0.5, 4, -3, 2]) + 10


def test_everything_frozen(pool, name):
    assert run(pool, name, frozen=range(4)).tolist() == POOR.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frozen": [4]}, "from 0 to 3"),
        ({"bounds": {0: (1, 0)}}, "upper bound of weight 0"),
        ({"bounds": {0: (np.nan, 0)}}, "lower bound of weight 0"),
        ({"frozen": [0], "bounds": {0: (2, 3)}}, "outside its bounds"),
        ({"restart": 3}, "an option of .* not 'restart'"),
    ],
)
def test_bad_options(pool, name, options, message):
    with pytest.raises(InputError, match=message):
        run(pool, name, **options)
