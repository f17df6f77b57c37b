"""TER against sacrebleu, WER against jiwer, and PER against its definition."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

from fastsmt import InputError
from fastsmt.metrics import score, sentence_scores
from fastsmt.tuning import NBestPool, optimize
from tuning_helpers import noisy_copies

RATES = ["ter", "wer", "per"]
TER_OPTIONS = ["normalized", "no_punct", "asian_support", "case_sensitive"]
PIECES = [
    *"aAb19.,-'\"!?(/<&\n\t\r\x1c\x85\xa0\u2003\u3000\u03a3İß猫かカ。・\uff0c\uff61\u3300😀",
    *["'s", "'S", "\n-", "-\n", "&amp;", "&quot;", "&lt;", "lt;", "<skipped>", *" " * 12],
]


def random_text(rng):
    def piece():
        if rng.random() < 0.9:
            return rng.choice(PIECES)
        return chr(rng.randrange(*rng.choice([(0, 128), (0x2E00, 0x5000), (0xF800, 0x10100)])))

    return "".join(piece() for _ in range(rng.randrange(25)))


def random_words(rng, length, kinds):
    return [f"w{rng.randrange(kinds)}" for _ in range(length)]


def damage(rng, words, times):
    """Move, drop or add some phrases."""
    words = list(words)
    for _ in range(times):
        start, length = rng.randrange(len(words) + 1), rng.choice([1, 1, 2, 5, 12, 30])
        phrase = words[start : start + length]
        if rng.random() < 0.8:
            del words[start : start + length]
        if rng.random() < 0.8:
            at = rng.randrange(len(words) + 1)
            words[at:at] = phrase
    return words


def word_pairs(seed, count, longest):
    rng = random.Random(seed)
    references = [
        random_words(rng, rng.randrange(1, longest), rng.choice([2, 5, 30, 500]))
        for _ in range(count)
    ]
    hypotheses = [damage(rng, words, rng.randrange(5)) for words in references]
    return list(map(" ".join, hypotheses)), list(map(" ".join, references))


def assert_ter_matches(hypotheses, references, **options):
    peer = pytest.importorskip("sacrebleu").TER(**options)
    expected = peer._extract_corpus_statistics(hypotheses, references)
    ours = sentence_scores(hypotheses, references, metric="ter", **options)
    assert [list(each.counts) for each in ours] == expected
    assert [each.score for each in ours] == [
        peer._compute_score_from_stats(row).score for row in expected
    ]
    total = score(hypotheses, references, metric="ter", **options)
    assert total.score == pytest.approx(peer._aggregate_and_compute(expected).score, rel=1e-14)
    assert total.signature.split("|")[:-1] == str(peer.get_signature()).split("|")[:-1]


def assert_wer_matches(hypotheses, references):
    jiwer = pytest.importorskip("jiwer")
    ours = sentence_scores(hypotheses, references, metric="wer")
    assert [each.score for each in ours] == [
        100 * jiwer.wer(*pair) for pair in zip(references, hypotheses, strict=True)
    ]
    total = score(hypotheses, references, metric="wer")
    assert total.score == 100 * jiwer.wer(references, hypotheses)


@pytest.fixture(scope="module")
def wmt22(data):
    names = ["Lan-Bridge.en", "ref.A.en", "ref.B.en"]
    return [(data / "wmt22" / name).read_text("utf-8").split("\n")[:60] for name in names]


@pytest.mark.parametrize("normalized", [False, True])
def test_ter_on_wmt22(wmt22, normalized):
    assert_ter_matches(wmt22[0], wmt22[1:], normalized=normalized)


@pytest.mark.parametrize("flags", list(itertools.product([False, True], repeat=4)))
def test_ter_options_on_random_unicode(flags):
    rng = random.Random(str(flags))
    hypotheses, *references = ([random_text(rng) for _ in range(150)] for _ in range(3))
    references[0][:50] = hypotheses[:50]
    assert_ter_matches(hypotheses, references, **dict(zip(TER_OPTIONS, flags, strict=True)))


@pytest.mark.parametrize(("count", "longest"), [(200, 14), (10, 80)])
def test_ter_shifts_and_their_limits(count, longest):
    hypotheses, references = word_pairs(0, count, longest)
    assert_ter_matches(hypotheses, [references])


@pytest.mark.parametrize("lengths", [(1, 200), (2, 100), (2, 101), (3, 400), (7, 90), (120, 3)])
def test_ter_beam_with_unequal_lengths(lengths):
    rng = random.Random(0)
    hypotheses, references = (
        [" ".join(random_words(rng, length, 40)) for _ in range(5)] for length in lengths
    )
    assert_ter_matches(hypotheses, [references])


def test_ter_with_missing_references():
    references = [["a b c", None, ""], [None, "b a", "c"], ["a", "a b c d e", None]]
    assert_ter_matches(["a b", "a b", "a b"], references)


def test_ter_refuses_contrary_options():
    with pytest.raises(InputError, match="case_sensitive"):
        score(["a"], ["a"], metric="ter", lowercase=True, case_sensitive=True)


def test_wer_on_wmt22(wmt22):
    assert_wer_matches(wmt22[0], wmt22[1])


def test_wer_on_random_unicode():
    rng = random.Random(0)
    assert_wer_matches(*([random_text(rng) for _ in range(1000)] for _ in range(2)))


def test_wer_across_machine_words():
    assert_wer_matches(*word_pairs(1, 400, 300))


def test_per_is_the_distance_between_bags():
    hypotheses, references = word_pairs(2, 200, 40)
    ours = sentence_scores(hypotheses, references, metric="per")
    for each, *pair in zip(ours, hypotheses, references, strict=True):
        found, wanted = (Counter(line.split()) for line in pair)
        edits = max((found - wanted).total(), (wanted - found).total())
        assert each.counts == (edits, wanted.total())


@pytest.mark.parametrize("metric", RATES)
def test_the_nearest_reference_over_the_mean_length(metric):
    assert score(["a b"], [["x y z w"], ["a b c"]], metric=metric).counts == (1, 3.5)


@pytest.mark.parametrize("metric", RATES)
def test_a_tokenizer_and_lowercase_apply(metric):
    assert score(["A, b"], ["a , b"], metric=metric, tokenizer="13a", lowercase=True).score == 0


@pytest.mark.parametrize(("metric", "unwanted"), [("ter", 100), ("wer", 200), ("per", 200)])
def test_empty_lines(metric, unwanted):
    scores = sentence_scores(["", "", "a b"], ["", "a b", ""], metric=metric)
    assert [each.score for each in scores] == [0, 100, unwanted]


@pytest.mark.parametrize(("metric", "edits"), [("ter", 3), ("wer", 6), ("per", 0)])
def test_a_very_long_line(metric, edits):
    reference = [f"w{number}" for number in range(50_000)]
    hypothesis = list(reference)
    for start in [10, 20_000, 49_000]:
        hypothesis.insert(start + 5, hypothesis.pop(start))
    result = score([" ".join(hypothesis)], [" ".join(reference)], metric=metric)
    assert result.counts == (edits, 50_000)


@pytest.mark.parametrize("metric", RATES)
def test_threads_change_nothing(metric):
    pairs = word_pairs(3, 2500, 10)
    one, three = (sentence_scores(*pairs, metric=metric, threads=threads) for threads in [1, 3])
    assert one == three


@pytest.mark.parametrize("metric", RATES)
def test_mert_lowers_the_rate(metric):
    references, lists, features = noisy_copies(np.random.default_rng(0), 100, 20)
    pool = NBestPool(lists, features, references, metric=metric)
    poor = np.array([0.1, 0.4, -0.3, 0.2])
    tuned = optimize(pool, poor, optimizer="mert", threads=1)
    assert pool.score(tuned) <= pool.score([-1, 0, 0, 0]) < pool.score(poor) - 10
