import lzma

import numpy as np
import pytest

from fastsmt.tuning import NBestPool
from fastsmt.tuning._mert import Mert
from tuning_helpers import noisy_copies

POOR = np.array([0.1, 0.4, -0.3, 0.2])


@pytest.fixture(scope="module")
def pool():
    references, lists, features = noisy_copies(np.random.default_rng(0), 100, 20)
    return NBestPool(lists, features, references)


def test_beats_the_weights_that_made_the_data(pool):
    weights = Mert().optimize(pool, POOR, seed=0, threads=1)
    assert pool.score(weights) >= pool.score([-1, 0, 0, 0]) > pool.score(POOR) + 20


def test_a_constant_feature_keeps_its_weight(pool):
    weights = Mert(restarts=3).optimize(pool, POOR, seed=0, threads=1)
    assert weights[3] == pytest.approx(0.2)
    assert np.abs(weights).sum() == pytest.approx(1)


def test_the_seed_matters_and_threads_do_not(pool):
    first, second, third = (
        Mert(restarts=6).optimize(pool, POOR, seed=seed, threads=threads).tolist()
        for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    assert first == second != third


def test_starts_from_zero_weights(pool):
    weights = Mert(restarts=0).optimize(pool, np.zeros(4), seed=0, threads=1)
    assert pool.score(weights) > pool.score(POOR) + 20


def test_reaches_moses_on_its_pool(reference):
    def numbers(text):
        return [float(word) for word in text.split() if not word.endswith("=")]

    lists, features = {}, []
    with lzma.open(reference / "tune/nbest.xz", "rt", encoding="utf-8") as file:
        for line in file:
            sentence, text, values, _ = line.split(" ||| ")
            lists.setdefault(sentence, []).append(text)
            features.append(numbers(values))
    pool = NBestPool(lists.values(), features, reference / "tune/reference.en", tokenizer="none")
    start = np.array(numbers((reference / "tune/weights").read_text()))
    assert pool.score(Mert(restarts=20).optimize(pool, start, seed=0, threads=2)) > 40.67 - 0.1


def climb(pool, seed=0, **settings):
    return Mert(restarts=0, max_sweeps=1, **settings).optimize(pool, POOR, seed=seed, threads=1)


@pytest.mark.parametrize("shuffled", [False, True])
def test_the_order_of_features(pool, shuffled):
    found = {(*climb(pool, seed, random_order=shuffled, random_directions=0),) for seed in range(6)}
    assert (len(found) > 1) == shuffled


def test_perturbation_gains_and_never_loses(pool):
    gains = [
        pool.score(climb(pool, seed, perturbations=5)) - pool.score(climb(pool, seed))
        for seed in range(5)
    ]
    assert min(gains) >= 0 < max(gains)


def test_averaged_runs_agree_better_than_single_ones(pool):
    single, averaged = (
        np.std([climb(pool, seed, runs=runs) for seed in range(60)], axis=0).sum()
        for runs in (1, 8)
    )
    assert averaged < 0.6 * single
