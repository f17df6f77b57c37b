from functools import partial

import numpy as np
import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from _fastsmt.tuning.online import MiraLearner
from _fastsmt.tuning.sparse import concatenate_rows
from fastsmt.tuning import NBestPool, optimize
from fastsmt.tuning._learner import Problem
from fastsmt.tuning._loop import tune_weights
from fastsmt.tuning._pool import _as_lists, _as_sparse_rows
from fastsmt.tuning._smooth import Maxent, Objective, Pro, Risk, risk_loss
from tuning_helpers import noisy_copies

REFERENCES, LISTS, FEATURES = noisy_copies(np.random.default_rng(0), 60, 30)
TEXTS = [text for texts in LISTS for text in texts]
WORDS = [{word: text.split().count(word) for word in text.split()} for text in TEXTS]
POOL = NBestPool(LISTS, FEATURES, REFERENCES)
POOR, GOOD = np.array([1.0, 4, -3, 2]), [-1, 0, 0, 0]

each_learner = pytest.mark.parametrize("name", ["maxent", "risk", "perceptron", "mira", "pro"])


def sparse_problem():
    pool = NBestPool(LISTS, FEATURES, REFERENCES, sparse_features=WORDS)
    weights = np.random.default_rng(1).normal(size=4 + len(pool.sparse_names))
    return Problem(pool._arrays, weights, Risk().limits(weights), 0.5, 0)


@pytest.mark.parametrize("kind", [Maxent, Pro, Risk])
def test_gradients_match_finite_differences(kind):
    problem = sparse_problem()
    gains = problem.gains(problem.metric.slope(problem.totals)) / problem.gain_spread
    loss = risk_loss(problem, 0.7) if kind is Risk else kind().loss(problem, gains)
    objective = Objective(problem, loss, 0.3)
    point = objective.point_of(problem.start) + 0.1
    steps = 1e-5 * np.eye(len(point))
    slopes = [(objective(point + step)[0] - objective(point - step)[0]) / 2e-5 for step in steps]
    assert objective(point)[1] == pytest.approx(slopes, rel=1e-4, abs=1e-5)


def test_mira_matches_the_obvious_version():
    problem = sparse_problem()
    pool, weights, background = problem.pool, problem.start.copy(), problem.totals
    learner = MiraLearner(
        pool, weights, problem.units, background, rate=0.2, decay=0.9, gain_scale=9
    )
    learner.visit(np.arange(60, dtype=np.int64))
    features = np.array([pool.model_scores(axis) for axis in np.eye(len(weights))]).T
    history = []
    for rows in np.split(np.arange(len(features)), pool.offsets[1:-1]):
        scores = features[rows] @ weights
        gains = 9 * pool.formula.score_rows(background + pool.counts[rows])
        hope, fear = (scores + gains).argmax(), (scores - gains).argmax()
        difference = (features[rows[hope]] - features[rows[fear]]) * problem.units
        loss = gains[hope] - gains[fear] - scores[hope] + scores[fear]
        if loss > 0:
            weights += min(0.2, loss / (difference @ difference)) * difference * problem.units
        background = 0.9 * (background + pool.counts[rows[scores.argmax()]])
        history.append(weights.copy())
    assert learner.average() == pytest.approx(np.mean(history, axis=0))


@each_learner
@pytest.mark.parametrize("metric", ["bleu", "wer"])
def test_improves_on_poor_weights_at_any_scale(name, metric):
    scales = np.array([1e-3, 1e4, 1, 1])
    pool = NBestPool(LISTS, FEATURES * scales, REFERENCES, metric=metric)
    found = optimize(pool, 50 * POOR / scales, optimizer=name)
    poor, good = pool.score(POOR / scales), pool.score(GOOD)
    assert (pool.score(found) - poor) / (good - poor) > 0.9
    assert found[3] == 100  # that of the constant feature


@each_learner
def test_tunes_many_sparse_features_alike_at_any_thread_count(name):
    noise = np.random.default_rng(2).integers(40_000, size=(len(WORDS), 8))
    rows = [words | {f"n{n}": 1 for n in row} for words, row in zip(WORDS, noise, strict=True)]
    pool = NBestPool(LISTS, FEATURES[:, 1:], REFERENCES, sparse_features=rows)
    assert len(pool.sparse_names) > 10_000
    start = np.zeros(3 + len(pool.sparse_names))
    one, three = (optimize(pool, start, optimizer=name, threads=n) for n in (1, 3))
    assert one.tolist() == three.tolist()
    assert pool.sparse_names[one[3:].argmin()] == "x"
    assert pool.score(one) > POOL.score(GOOD)


@each_learner
def test_frozen_weights_stay(name):
    found = optimize(POOL, POOR, optimizer=name, frozen=[1])
    assert found[1] == POOR[1]
    assert POOL.score(found) > POOL.score(POOR) + 10


def test_bounds_are_kept_or_refused():
    assert optimize(POOL, POOR, optimizer="risk", bounds={0: (-2, 2)})[0] == pytest.approx(-2)
    with pytest.raises(fastsmt.InputError, match="mira cannot honour bounds"):
        optimize(POOL, POOR, optimizer="mira", bounds={0: (-2, 2)})


@each_learner
def test_nothing_to_choose_changes_nothing(name):
    pool = NBestPool([["a b c d"], [""]], [[1], [2]], ["a b c d", "e"])
    assert optimize(pool, [3], optimizer=name).tolist() == [3]


def test_merging_sparse_features():
    pool = NBestPool([["a"], ["b"]], [[1], [2]], ["a", "b"], sparse_features=[{"p": 1, "q": 2}, {}])
    rows = [{"q": 2, "p": 1}, {"r": 3}, {"p": 4}]
    assert pool.merge([["a", "a"], ["b"]], [[1], [1], [2]], sparse_features=rows) == 2
    assert pool.merge([["c"], []], [[5]]) == 1
    assert pool.sparse_names == ["p", "q", "r"]
    scores = pool._arrays.model_scores(np.array([1.0, 10, 100, 1000]))
    assert scores.tolist() == [211, 3001, 5, 2, 42]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{}, {}], "for 1 hypotheses"),
        ([["p"]], "a dict"),
        ([{1: 1}], "a dict"),
        ([{"p": 1e99}], "inf"),
    ],
)
def test_bad_sparse_features(rows, message):
    with pytest.raises(fastsmt.Error, match=message):
        NBestPool([["a"]], [[1]], ["a"], sparse_features=rows)


def test_concatenating_rows_joins_their_names():
    rows = concatenate_rows([_as_sparse_rows([{"p": 1}, {}]), _as_sparse_rows([{"q": 2, "p": 3}])])
    assert list(rows.names) == ["p", "q"]
    assert [array.tolist() for array in rows[1:]] == [[0, 1, 1, 3], [0, 1, 0], [1, 2, 3]]


def test_the_loop_tunes_sparse_weights_or_refuses():
    def decode(weights, n, sparse_weights, narrow):
        extra = [sum(sparse_weights.get(w, 0) * count for w, count in row.items()) for row in WORDS]
        ranks = np.argsort(-(FEATURES[:, 1:] @ weights + extra).reshape(60, 30))[:, :n]
        rows = ranks + 30 * np.arange(60)[:, None]
        lists = [[TEXTS[row] for row in sentence] for sentence in rows]
        return _as_lists(lists, FEATURES[rows.ravel(), 1:], [WORDS[row] for row in rows.ravel()])

    tune = partial(tune_weights, decode, [Lines.from_strings(REFERENCES)], POOR[1:], nbest=10)
    result = tune(optimizer="mira", sparse_weights={"x": 0.5})
    assert result.sparse_weights["x"] < 0
    assert result.score > POOL.score(GOOD)
    assert tune(optimizer="mira", sparse_weights={"x": 9}, max_rounds=1).sparse_weights == {"x": 1}
    with pytest.raises(fastsmt.InputError, match="mert cannot tune sparse features"):
        tune(optimizer="mert")
