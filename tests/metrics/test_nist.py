import math
import random
from collections import Counter

import numpy as np
import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.metrics import sentence_scores
from fastsmt.metrics._registry import prepare_metric

WORDS = ["a", "b", "0", "é", "e\u0301", "猫", "😀", "ß", "שלום"]


def random_lines(generator, count):
    lengths = (generator.randrange(14) for _ in range(count))
    return [generator.choice(" \t\u3000").join(generator.choices(WORDS, k=k)) for k in lengths]


def ngrams(line):
    words = line.split()
    spans = ((at, at + n) for n in range(1, 6) for at in range(len(words) - n + 1))
    return Counter(tuple(words[start:stop]) for start, stop in spans)


def slow_nist(hypothesis, own_references, all_references):
    frequency = sum(map(ngrams, all_references), Counter())
    frequency[()] = len(" ".join(all_references).split())
    allowed = Counter()
    for reference in own_references:
        allowed |= ngrams(reference)
    length = len(hypothesis.split())
    bits = sum(
        count * math.log2(frequency[ngram[:-1]] / frequency[ngram]) / (length - len(ngram) + 1)
        for ngram, count in (ngrams(hypothesis) & allowed).items()
    )
    if not bits:
        return 0
    ratio = min(1, length * len(own_references) / len(" ".join(own_references).split()))
    return bits * 0.5 ** (math.log(ratio, 1.5) ** 2)


@pytest.mark.parametrize("seed", range(20))
def test_one_reference_equals_nltk(seed):
    peer = pytest.importorskip("nltk.translate.nist_score")
    generator = random.Random(seed)
    hypotheses, references = random_lines(generator, 20), random_lines(generator, 20)
    expected = peer.corpus_nist([[r.split()] for r in references], [h.split() for h in hypotheses])
    ours = fastsmt.score(hypotheses, references, metric="nist", tokenizer="none")
    assert ours.score == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_sentences_with_several_references(seed):
    generator = random.Random(seed)
    hypotheses, *references = (random_lines(generator, 12) for _ in range(4))
    everything = [line for lines in references for line in lines]
    rows = zip(hypotheses, *references, strict=True)
    expected = [slow_nist(hypothesis, own, everything) for hypothesis, *own in rows]
    ours = sentence_scores(hypotheses, references, metric="nist", tokenizer="none")
    assert [each.score for each in ours] == pytest.approx(expected, rel=1e-12)


def test_wmt22(data):
    peer = pytest.importorskip("nltk.translate.nist_score")
    tokenize = pytest.importorskip("sacrebleu").BLEU().tokenizer
    paths = [data / "wmt22" / name for name in ("LT22.en", "ref.A.en")]
    hypotheses, references = (
        [tokenize(line).split() for line in path.read_text("utf-8").split("\n")[:-1]]
        for path in paths
    )
    expected = peer.corpus_nist([[reference] for reference in references], hypotheses)
    assert fastsmt.score(*paths, metric="nist").score == pytest.approx(expected, rel=1e-12)


def test_nbest_lists_in_any_order_and_on_any_threads():
    references = [Lines.from_strings(["a b c", "c d"]), Lines.from_strings(["a b", "d"])]
    metric = prepare_metric("nist", references, tokenizer=None, lowercase=False, threads=1)
    sentences = np.random.default_rng(0).integers(2, size=5000)
    expected = metric.count_corpus(Lines.from_strings(["a b d"] * 2), 1)[sentences]
    assert (metric.count(Lines.from_strings(["a b d"] * 5000), sentences, 3) == expected).all()


def test_printed_form_and_empty_text():
    printed = "NIST = 1.00 1.00/0.00/0.00/0.00/0.00 (hyp_len = 2 ref_len = 2)"
    assert str(fastsmt.score(["a b"], ["a b"], metric="nist")) == printed
    assert fastsmt.score([""], ["a"], metric="nist").score == 0
    assert fastsmt.score(["a"], [""], metric="nist").score == 0


def test_a_missing_reference_is_not_counted():
    references = [["a b c", "c d e f"], ["a b", None]]
    everything = ["a b c", "c d e f", "a b"]
    expected = [slow_nist("a b", ["a b c", "a b"], everything)]
    expected.append(slow_nist("c d e", ["c d e f"], everything))
    ours = sentence_scores(["a b", "c d e"], references, metric="nist")
    assert [each.score for each in ours] == pytest.approx(expected, rel=1e-12)
