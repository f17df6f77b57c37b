import pytest
from sacrebleu.metrics import CHRF

import fastsmt
from fastsmt.metrics import sentence_scores
from fastsmt.tuning import NBestPool, optimize
from random_corpora import random_corpus


def assert_same(hypotheses, references, peer, **options):
    rows = peer._extract_corpus_statistics(hypotheses, references)
    for ours, row in zip(sentence_scores(hypotheses, references, **options), rows, strict=True):
        assert list(ours.counts) == row
        assert ours.score == pytest.approx(peer._compute_f_score(row), abs=1e-10)
    ours, theirs = (
        fastsmt.score(hypotheses, references, **options),
        peer._aggregate_and_compute(rows),
    )
    assert ours.score == pytest.approx(theirs.score, abs=1e-10)
    assert str(ours) == str(theirs)
    assert ours.signature.split("|")[:-1] == str(peer.get_signature()).split("|")[:-1]


@pytest.mark.parametrize("lowercase", [False, True])
@pytest.mark.parametrize("whitespace", [False, True])
@pytest.mark.parametrize("eps_smoothing", [False, True])
@pytest.mark.parametrize("shape", [(6, 0, 2), (6, 2, 2), (1, 3, 0), (0, 1, 1), (9, 1, 3)])
def test_random_text_scores_as_in_sacrebleu(shape, eps_smoothing, whitespace, lowercase):
    options = dict(zip(["char_order", "word_order", "beta"], shape, strict=True))
    options |= {"eps_smoothing": eps_smoothing, "whitespace": whitespace, "lowercase": lowercase}
    assert_same(*random_corpus(sum(shape), 200), CHRF(**options), metric="chrf", **options)


def test_wmt22(data):
    paths = [data / "wmt22" / name for name in ("Lan-Bridge.en", "ref.A.en", "ref.B.en")]
    hypotheses, *references = (path.read_text("utf-8").split("\n")[:-1] for path in paths)
    assert_same(hypotheses, references, CHRF(word_order=2), metric="chrf++")


def test_the_tokenizer_makes_no_difference():
    texts = ["it's (a) &amp; b"], ["it is (a) & b"]
    plain = fastsmt.score(*texts, metric="chrf++")
    assert fastsmt.score(*texts, metric="chrf++", tokenizer="13a") == plain


@pytest.mark.parametrize("metric", ["chrf", "chrf++"])
def test_tuning_finds_the_feature_that_marks_the_reference(metric):
    lists = [["a dog ran", "the cat sat"], ["it rains", "no idea"]]
    features = [[1, 0], [0, 1], [0, 1], [1, 0]]
    pool = NBestPool(lists, features, ["the cat sat", "it rains"], metric=metric)
    weights = optimize(pool, [1, 0], optimizer="mert")
    assert pool.score([1, 0]) < 20
    assert pool.score(weights) == pytest.approx(100)
