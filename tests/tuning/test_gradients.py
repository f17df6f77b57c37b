"""The compiled passes over a pool, against numpy one sentence at a time."""

import numpy as np
import pytest

from _fastsmt.tuning import gradients
from fastsmt.tuning import NBestPool, _learner, optimize
from tuning_helpers import noisy_copies


def make_pool(seed):
    random = np.random.default_rng(seed)
    references, lists, features = noisy_copies(random, 25, 20)
    sizes = [1, 2, 3, *random.integers(1, 21, 22)]
    rows = [20 * sentence + index for sentence, size in enumerate(sizes) for index in range(size)]
    lists = [texts[:size] for texts, size in zip(lists, sizes, strict=True)]
    words = [dict.fromkeys(text.split(), 1) for texts in lists for text in texts]
    return NBestPool(lists, features[rows], references, sparse_features=words)


@pytest.fixture(params=range(3))
def pool(request):
    return make_pool(request.param)._arrays


def by_sentence(pool):
    return np.split(np.arange(len(pool.features)), pool.offsets[1:-1])


def test_expected_counts_and_their_gradient(pool):
    random = np.random.default_rng(0)
    weights, slope = random.normal(size=pool.weight_count), random.normal(size=pool.formula.width)
    features = np.array([pool.model_scores(axis) for axis in np.eye(pool.weight_count)]).T
    counts = gradient = 0
    for rows in by_sentence(pool)[2:19]:
        shares = np.exp(features[rows] @ weights)
        shares /= shares.sum()
        gains = pool.counts[rows] @ slope
        counts += shares @ pool.counts[rows]
        gradient += shares * (gains - shares @ gains) @ features[rows]
    probabilities = np.empty(len(features))
    assert gradients.expect_counts(pool, weights, probabilities, 2, 19) == pytest.approx(counts)
    found = gradients.gain_gradient(pool, probabilities, slope, 2, 19)
    assert found == pytest.approx(gradient, abs=1e-9)
    with pytest.raises(IndexError):
        gradients.expect_counts(pool, weights, probabilities, 2, 26)


def test_spread_and_lead(pool):
    values = np.random.default_rng(0).normal(size=len(pool.features)).astype(np.float32)
    parts = [np.sort(values[rows].astype(float))[::-1] for rows in by_sentence(pool)]
    spreads = [part.std() for part in parts if len(part) > 1]
    assert gradients.mean_spread(pool, values) == pytest.approx(np.mean(spreads))
    assert gradients.mean_spread(pool, np.full_like(values, 0.1)) == 0
    leads = [part[0] - part[min(5, (len(part) + 1) // 2, len(part) - 1)] for part in parts]
    assert gradients.mean_lead(pool, values.astype(float), 5) == pytest.approx(np.mean(leads))


def test_threads_that_share_a_pass_change_no_bit(monkeypatch):
    monkeypatch.setattr(_learner, "_HYPOTHESES_A_CHUNK", 16)
    pool = make_pool(0)
    start = np.r_[1, 4, -3, 2, np.zeros(len(pool.sparse_names))]
    alone, shared = (optimize(pool, start, optimizer="risk", threads=each) for each in (1, 3))
    assert alone.tobytes() == shared.tobytes() != start.tobytes()
