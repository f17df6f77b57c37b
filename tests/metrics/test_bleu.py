import itertools
import random
import sys
from unicodedata import category

import numpy as np
import pytest
import sacrebleu
from sacrebleu.metrics import BLEU

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.metrics import sentence_scores
from fastsmt.metrics._metric import TOKENIZERS
from fastsmt.metrics._registry import prepare_metric
from random_corpora import random_corpus

PIECES = [
    *"aabAB019..,,--'!/&<>;ΣİÉ€—、中½😀𠀀\n\t\r\x00\x1c\x85\xa0\u2003\u200b\u2028\u3000     ",
    *["&amp;", "&quot;", "&lt;", "&gt;", "amp;", "quot;", "lt;", "<skipped>", "<skip", "ped>"],
]
PAPINENI_REFERENCES = [
    ["It is a guide to action that ensures that the military will forever heed Party commands"],
    [
        "It is the guiding principle which guarantees the military forces always being under "
        "the command of the Party"
    ],
    ["It is the practical guide for the army always to heed the directions of the party"],
]


def assert_same(ours, theirs):
    assert ours.counts == (theirs.sys_len, theirs.ref_len, *theirs.counts, *theirs.totals)
    assert ours.score == pytest.approx(theirs.score, abs=1e-10)
    assert str(ours).split()[3:] == str(theirs).split()[3:]


def precision(hypothesis, references, order):
    counts = fastsmt.score([hypothesis], references, lowercase=True).counts
    return counts[1 + order], counts[5 + order]


def test_papinenis_precisions():
    good = (
        "It is a guide to action which ensures that the military always obeys the commands of "
        "the party"
    )
    poor = "It is to insure the troops forever hearing the activity guidebook that party direct"
    assert precision(good, PAPINENI_REFERENCES, 1) == (17, 18)
    assert precision(good, PAPINENI_REFERENCES, 2) == (10, 17)
    assert precision(poor, PAPINENI_REFERENCES, 2) == (1, 13)
    cats = [["The cat is on the mat"], ["There is a cat on the mat"]]
    assert precision("the " * 7, cats, 1) == (2, 7)


@pytest.mark.parametrize("name", TOKENIZERS)
def test_tokens_are_sacrebleus(name):
    rng = random.Random(0)
    lines = ["".join(rng.choices(PIECES, k=rng.randrange(12))) for _ in range(10_000)]
    lines += ["".join(rng.choices("1a.,- 中$", k=rng.randrange(9))) for _ in range(6000)]
    lines += [f"a{chr(code)}1{chr(code)}" for code in range(0x3100) if category(chr(code)) != "Cn"]
    # Newer characters than Python knows would tie the test to one version of `regex`.
    others = [c for c in map(chr, range(0x3100, 0x20100)) if category(c) not in ("Cn", "Cs")]
    lines += [f"a{'a1'.join(others[at : at + 64])}" for at in range(0, len(others), 64)]
    assert not any(chr(code).isspace() for code in range(0x3100, sys.maxunicode))
    tokenize = BLEU(tokenize=name).tokenizer
    for line, tokens in zip(lines, TOKENIZERS[name](Lines.from_strings(lines)), strict=True):
        assert [*filter(None, tokens.split(" "))] == tokenize(line.rstrip()).split(), repr(line)


@pytest.mark.parametrize("lowercase", [False, True])
@pytest.mark.parametrize("tokenizer", TOKENIZERS)
@pytest.mark.parametrize("reference_count", [1, 3])
def test_random_text_scores_as_in_sacrebleu(reference_count, tokenizer, lowercase):
    rng = random.Random(reference_count)
    words = ["a", "a", "A", "b", "Σ", "1.5", "b,", "c\xa0a"]
    hypotheses, *references = (
        [" ".join(rng.choices(words, k=rng.randrange(9))) for _ in range(200)]
        for _ in range(1 + reference_count)
    )
    options = {"tokenizer": tokenizer, "lowercase": lowercase}
    peer = BLEU(tokenize=tokenizer, lowercase=lowercase)
    ours = fastsmt.score(hypotheses, references, **options)
    assert_same(ours, peer.corpus_score(hypotheses, references))
    assert ours.signature.split("|")[:-1] == str(peer.get_signature()).split("|")[:-1]
    peer = BLEU(tokenize=tokenizer, lowercase=lowercase, effective_order=True)
    for index, ours in enumerate(sentence_scores(hypotheses, references, **options)):
        assert_same(ours, peer.sentence_score(hypotheses[index], [r[index] for r in references]))


@pytest.mark.parametrize("effective_order", [False, True])
@pytest.mark.parametrize("order", [1, 4, 6])
@pytest.mark.parametrize(
    ("method", "value"),
    [("none", None), ("exp", 3), *itertools.product(["floor", "add-k"], [None, 0, 0.3])],
)
def test_smoothing_is_sacrebleus(method, value, order, effective_order):
    hypotheses, references = random_corpus(order, 60)
    options = {"smooth_method": method, "smooth_value": value, "max_ngram_order": order}
    peer = BLEU(effective_order=effective_order, **options)
    options["effective_order"] = effective_order
    rows = peer._extract_corpus_statistics(hypotheses, references)
    corpus = fastsmt.score(hypotheses, references, **options)
    scores = [*sentence_scores(hypotheses, references, **options), corpus]
    for ours, row in zip(scores, [*rows, np.sum(rows, axis=0).tolist()], strict=True):
        assert list(ours.counts) == row
        theirs = peer._compute_score_from_stats(row)
        assert ours.score == pytest.approx(theirs.score, abs=1e-10)
        assert str(ours).split()[3:] == str(theirs).split()[3:]
    assert corpus.signature.split("|")[:5] == str(peer.get_signature()).split("|")[:5]


@pytest.mark.parametrize(("hypothesis", "reference"), [("", ""), ("", "a"), ("a", ""), ("a", "a")])
def test_short_corpora(hypothesis, reference):
    theirs = sacrebleu.corpus_bleu([hypothesis], [[reference]])
    assert_same(fastsmt.score([hypothesis], [reference]), theirs)


@pytest.mark.parametrize("tokenizer", TOKENIZERS)
def test_wmt22(data, tokenizer):
    paths = [data / "wmt22" / name for name in ("Lan-Bridge.en", "ref.A.en", "ref.B.en")]
    hypotheses, *references = (path.read_text("utf-8").split("\n")[:-1] for path in paths)
    theirs = sacrebleu.corpus_bleu(hypotheses, references, tokenize=tokenizer)
    assert_same(fastsmt.score(paths[0], paths[1:], tokenizer=tokenizer), theirs)


def test_hypotheses_in_any_order_and_on_any_threads():
    references = [Lines.from_strings(["a b c", "c d"])]
    metric = prepare_metric("bleu", references, tokenizer=None, lowercase=False, threads=1)
    sentences = np.random.default_rng(0).integers(2, size=5000)
    counts = metric.count(Lines.from_strings(["a b c"] * 5000), sentences, 3)
    assert (counts[:, 2] == np.array([3, 1])[sentences]).all()


@pytest.mark.parametrize(
    ("hypotheses", "references", "options", "message"),
    [
        ([], [], {}, "nothing to score"),
        (["a", "b", "c"], [["a", "a"], ["b", "b"], ["c", "c"]], {}, "first reference of"),
        (["a"], ["a"], {"metric": "blue"}, "one of bleu"),
        (["a"], ["a"], {"tokenizer": "13b"}, "one of 13a"),
        (["a"], ["a"], {"smooth_method": "add-1"}, "one of exp"),
        (["a"], ["a"], {"max_ngram_order": 0}, "from 1 to"),
        (["a"], ["a"], {"metric": "chrf", "char_order": 0}, "both be 0"),
        (["a", "b"], [["a", None], ["a", None]], {}, "every reference of sentence 2"),
    ],
)
def test_bad_input(hypotheses, references, options, message):
    with pytest.raises(fastsmt.InputError, match=message):
        fastsmt.score(hypotheses, references, **options)
