import numpy as np
import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.tuning._loop import tune_weights
from fastsmt.tuning._pool import NBestLists
from tuning_helpers import noisy_copies

SENTENCES, COPIES = 60, 200
REFERENCES, LISTS, FEATURES = noisy_copies(np.random.default_rng(0), SENTENCES, COPIES)
TEXT = Lines.from_strings(text for texts in LISTS for text in texts)
POOR = np.array([1.0, 4, -3, 2])


def decode(weights, n, sparse_weights=None, narrow=False):
    """Exhaustive search over a fixed set of translations."""
    ranks = np.argsort(-(FEATURES @ weights).reshape(SENTENCES, COPIES), kind="stable")[:, :n]
    rows = (ranks + COPIES * np.arange(SENTENCES)[:, None]).ravel()
    return NBestLists(TEXT.take(rows), FEATURES[rows], np.arange(SENTENCES + 1) * ranks.shape[1])


def real_score(weights):
    return fastsmt.score(decode(weights, 1)[0], REFERENCES).score


def tune(decoder=decode, **options):
    return tune_weights(decoder, [Lines.from_strings(REFERENCES)], POOR, **{"nbest": 10} | options)


def test_keeps_the_weights_that_decoded_best():
    result = tune()
    assert result.score == real_score(result.weights) == max(r.score for r in result.rounds)
    assert result.score > real_score(np.array([-1.0, 0, 0, 0])) - 1 > real_score(POOR)
    assert [np.abs(r.weights).sum() for r in result.rounds] == pytest.approx(
        [1] * len(result.rounds)
    )
    assert len(result.rounds) < 25


def test_ends_when_nothing_is_new():
    assert [r.narrow for r in tune(nbest=COPIES).rounds] == [False, True, False]


def test_a_score_from_a_narrow_beam_is_never_the_result():
    def flattering(weights, n, sparse_weights, narrow):
        return decode(np.array([-1.0, 0, 0, 0]) if narrow else weights, n)

    result = tune(flattering)
    assert any(r.narrow for r in result.rounds)
    assert result.score == real_score(result.weights) >= real_score(POOR)


def test_one_round_changes_nothing():
    assert tune(max_rounds=1).weights == pytest.approx(POOR / 10)


def test_threads_change_nothing():
    assert tune(threads=1).weights.tolist() == tune(threads=3).weights.tolist()


def test_recovers_from_weights_that_decode_terribly():
    def treacherous(weights, n, sparse_weights, narrow):
        text, features, offsets, _ = decode(weights, n)
        if weights[0] < -0.5:
            # Features like no others, so that merging these lists teaches the optimiser nothing.
            return NBestLists(
                Lines.from_strings(["x"] * len(text)),
                features + np.float32([99, 0, 0, 0]),
                offsets,
            )
        return NBestLists(text, features, offsets)

    result = tune(treacherous)
    assert min(r.score for r in result.rounds) == 0
    assert result.score == real_score(result.weights) > result.rounds[0].score + 20


def test_thorough_and_wary_tuning_ends_on_the_mean_of_its_good_rounds():
    *before, last = tune(thorough=True, nbest=COPIES).rounds
    averaged = tune(thorough=True, wary=True, nbest=COPIES).rounds[len(before)]
    mean = before[1].weights + last.weights
    assert len(before) == 2
    assert averaged.weights == pytest.approx(mean / np.abs(mean).sum())
