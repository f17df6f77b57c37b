import itertools

import numpy as np
import pytest

import fastsmt
from _fastsmt.metrics.bleu import BleuFormula
from fastsmt.metrics import _significance as significance
from fastsmt.metrics import compare, sentence_scores
from fastsmt.metrics._compare import TESTS
from fastsmt.metrics._registry import METRICS

BLEU = BleuFormula()


def corpus(size, *error_rates, seed=0):
    """References, and for each rate a system that gets that share of their words wrong."""
    generator = np.random.default_rng(seed)
    references = [generator.integers(50, size=generator.integers(5, 20)) for _ in range(size)]
    systems = [
        [np.where(generator.random(len(words)) < rate, 99, words) for words in references]
        for rate in error_rates
    ]
    return [[" ".join(map(str, words)) for words in text] for text in [references, *systems]]


def counted(size, *error_rates):
    references, *systems = corpus(size, *error_rates)
    return [np.array([s.counts for s in sentence_scores(text, references)]) for text in systems]


def swapped_gap(first, second, swaps):
    swaps = np.array(swaps)[:, None]
    one, other = np.where(swaps, first, second), np.where(swaps, second, first)
    return abs(BLEU.score_sum(one) - BLEU.score_sum(other))


@pytest.mark.parametrize("block", [1, 1 << 19])
def test_kernels_equal_the_obvious_loops_at_any_block_size(block, monkeypatch):
    monkeypatch.setattr(significance, "_BLOCK_WEIGHTS", block)
    systems = counted(37, 0.2, 0.3, 0.4)
    draws = np.random.default_rng(5).choice(37, size=(101, 37))
    expected = [[BLEU.score_sum(counts[drawn]) for drawn in draws] for counts in systems]
    assert significance.bootstrap_scores(BLEU, systems, samples=101, seed=5).tolist() == expected

    tosses = np.random.default_rng(5).integers(2, size=(101, 37), dtype=bool)
    expected = [[swapped_gap(systems[0], rival, row) for row in tosses] for rival in systems[1:]]
    found = significance.randomized_differences(BLEU, systems, samples=101, seed=5)
    assert found.tolist() == expected


def test_randomization_approaches_the_exact_test():
    first, second = counted(8, 0.2, 0.3)
    gaps = np.array([swapped_gap(first, second, s) for s in itertools.product([0, 1], repeat=8)])
    references, *systems = corpus(8, 0.2, 0.3)
    found = compare(systems, references, test="randomization")[1].p_value
    assert found == pytest.approx(np.mean(gaps >= gaps[0]), abs=0.015)


@pytest.mark.parametrize(("test", "theirs"), [("bootstrap", "bs"), ("randomization", "ar")])
def test_figures_equal_sacrebleus(test, theirs, monkeypatch):
    peer = pytest.importorskip("sacrebleu.significance")
    monkeypatch.setenv("SACREBLEU_SEED", "7")
    references, *systems = corpus(101, 0.2, 0.22)
    metrics = {"BLEU": pytest.importorskip("sacrebleu").BLEU()}
    named = list(zip("ab", systems, strict=True))
    _, table = peer.PairedTest(named, metrics, [references], theirs, n_samples=300)()
    found = compare(systems, references, test=test, samples=300, seed=7)
    assert found[1].p_value == table["BLEU"][1].p_value
    if test == "bootstrap":
        widths = [(result.interval[1] - result.interval[0]) / 2 for result in found]
        assert widths == pytest.approx([result.ci for result in table["BLEU"]], abs=1e-4)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("metric", METRICS)
def test_only_a_real_difference_is_significant(metric, test):
    references, good, bad = corpus(60, 0.1, 0.5)
    if metric == "ser":  # by which all of these lines would be wrong
        good[:50], bad[:10] = references[:50], references[:10]
    options = {"metric": metric, "test": test, "samples": 200}
    first, same, worse = results = compare([good, good, bad], references, threads=1, **options)
    assert (first.p_value, same.p_value, worse.p_value) == (None, 1, 1 / 201)
    assert first.score == fastsmt.score(good, references, metric=metric).score
    assert all(result.interval[0] < result.score < result.interval[1] for result in results)
    assert results == compare([good, good, bad], references, threads=3, **options)


@pytest.mark.parametrize("test", TESTS)
def test_equally_good_systems_are_seldom_significant(test):
    alarms = 0
    for seed in range(100):
        references, *systems = corpus(40, 0.2, 0.2, seed=seed)
        alarms += compare(systems, references, test=test, samples=200)[1].p_value < 0.05
    assert alarms <= 15


@pytest.mark.parametrize(
    ("systems", "options", "message"),
    [
        ([], {}, "no systems"),
        ("file", {}, "must be a list"),
        ([["a"], ["a", "b"]], {}, "has 1 line but system 2 has 2"),
        ([["a"]], {"test": "t"}, "test must be one of"),
        ([["a"]], {"samples": 0}, "samples must be"),
        ([["a"]], {"seed": -1}, "seed must be"),
        ([["a"]], {"colour": 1}, "colour"),
    ],
)
def test_bad_arguments(systems, options, message):
    with pytest.raises(fastsmt.Error, match=message):
        compare(systems, ["a"], **options)


def test_a_metrics_own_options_pass_through():
    hypotheses, references = ["a b c d"], ["a b x d"]
    results = [
        fastsmt.score(hypotheses, references, max_ngram_order=1),
        *sentence_scores(hypotheses, references, max_ngram_order=1),
        *compare([hypotheses], references, max_ngram_order=1),
    ]
    assert [str(result).split(" (")[0] for result in results] == ["BLEU = 75.00 75.0"] * 3
    with pytest.raises(fastsmt.Error, match=r"bleu has no option 'beta'.*smooth_method"):
        fastsmt.score(hypotheses, references, beta=1)
