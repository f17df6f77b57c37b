import numpy as np
import pytest

import fastsmt
from fastsmt.tuning import NBestPool

REFERENCES = ["a b c d", "e f g h"]


@pytest.fixture
def pool():
    return NBestPool([["a b", "a b", "a b c d"], ["e"]], [[1], [1], [2], [3]], REFERENCES)


def test_merging_keeps_only_new_text_or_features(pool):
    assert len(pool) == 3
    assert pool.merge([["a b", "a b", "a"], ["a b", "e"]], [[1], [4], [1], [1], [3]]) == 3
    assert pool.offsets.tolist() == [0, 4, 6]
    assert pool.features[:, 0].tolist() == [1, 2, 4, 1, 3, 1]
    assert pool.counts[:, 0].tolist() == [2, 4, 2, 1, 1, 2]
    assert pool.merge([["a"], []], [[1]]) == 0


def test_score_is_that_of_the_chosen_text(pool):
    assert pool.score([1]) == fastsmt.score(["a b c d", "e"], REFERENCES).score > 0
    assert pool.score([-1]) == pool.score([0]) == fastsmt.score(["a b", "e"], REFERENCES).score


@pytest.mark.parametrize(
    ("hypotheses", "features", "message"),
    [
        (["a", "b"], [[1], [2]], "a list for each sentence"),
        ([["a"]], [[1]], "expected 2 n-best lists"),
        ([["a"], ["b"]], [[1]], "expected 2 rows"),
        ([["a"], ["b"]], [[1, 2], [3, 4]], "rows of 1 features"),
        ([["a"], ["b"]], [[1], [2, 3]], "same length"),
        ([["a"], ["b"]], [[1], [np.nan]], "sentence 2"),
        ([["a"], ["b"]], [[1e300], [1]], "sentence 1"),
    ],
)
def test_bad_lists_change_nothing(pool, hypotheses, features, message):
    with pytest.raises(fastsmt.Error, match=message):
        pool.merge(hypotheses, features)
    assert pool.merge([["a"], ["b"]], [[1], [1]]) == 2


def test_every_sentence_needs_a_hypothesis():
    with pytest.raises(fastsmt.InputError, match="sentence 2 has no hypothesis"):
        NBestPool([["a"], []], [[1]], REFERENCES)


@pytest.mark.parametrize("weights", [[1, 2], [np.inf], "heavy", None])
def test_bad_weights(pool, weights):
    with pytest.raises(fastsmt.Error, match="weights must be"):
        pool.score(weights)
