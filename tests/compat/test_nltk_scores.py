import copy
import fractions
import inspect
import pickle
import random
import warnings

import pytest

import fastsmt
from fastsmt.compat import nltk as ours

bleu = pytest.importorskip("nltk.translate.bleu_score")
nist = pytest.importorskip("nltk.translate.nist_score")

TOKENS = ["a", "a b", "", 1, 1.0, "1", None, ("a", "b"), "猫\n", "\ud800"]
WEIGHTS = [(0.25,) * 4, [0.25] * 4, (1,), [(0.5, 0.5)], [(0.25,) * 4, (0.1,) * 6, (0, 1)], ()]


def random_corpus(generator):
    tokens = generator.sample(TOKENS, generator.randint(2, 5))

    def sentence():
        return generator.choices(tokens, k=generator.choice([0, 1, 2, 3, 5, 8, 13, 20]))

    hypotheses = [sentence() for _ in range(generator.randint(1, 3))]
    return [[sentence() for _ in range(generator.randint(1, 3))] for _ in hypotheses], hypotheses


def outcome(function, *arguments):
    """The result or the type of the error, and the category and first line of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*arguments)
        except (AssertionError, IndexError, ZeroDivisionError) as error:
            result = type(error)
    return repr(result), [(each.category, str(each.message).split("\n")[1]) for each in caught]


@pytest.mark.parametrize("method", [f"method{number}" for number in range(8)])
def test_bleu_is_the_same_to_the_last_digit(method):
    generator = random.Random(method)
    for _ in range(400):
        arguments = *random_corpus(generator), generator.choice(WEIGHTS)
        settings = generator.choice([(), (0.3, 2.5, 3)])
        reweigh = generator.random() < 0.5
        actual, expected = (
            outcome(
                module.corpus_bleu,
                *arguments,
                getattr(module.SmoothingFunction(*settings), method),
                reweigh,
            )
            for module in (ours, bleu)
        )
        assert actual == expected


def test_modified_precision():
    generator = random.Random(0)
    for _ in range(300):
        references, hypotheses = random_corpus(generator)
        arguments = references[0], hypotheses[0], generator.randint(1, 6)
        actual, expected = ours.modified_precision(*arguments), bleu.modified_precision(*arguments)
        assert (actual.numerator, actual.denominator) == (expected.numerator, expected.denominator)


def test_a_precision_keeps_its_counts_and_compares_by_value():
    half = ours.modified_precision(["ab"], "abcd", 1)
    assert half == fractions.Fraction(1, 2) == ours.modified_precision(["a"], "ab", 1) == 0.5
    assert hash(half) == hash(0.5)
    assert copy.deepcopy(half).denominator == pickle.loads(pickle.dumps(half)).denominator == 4


def test_nist():
    generator = random.Random(0)
    for _ in range(1000):
        arguments = *random_corpus(generator), generator.randint(1, 6)
        if max(map(len, arguments[1])) < arguments[2]:
            with pytest.raises(ZeroDivisionError, match="smaller n"):
                ours.corpus_nist(*arguments)
        elif all(min(map(len, references)) for references in arguments[0]):
            expected = nist.corpus_nist(*arguments)
            assert ours.corpus_nist(*arguments) == pytest.approx(expected, rel=1e-12)


def test_wmt22(data):
    hypotheses, *references = (
        [line.split() for line in (data / "wmt22" / name).read_text("utf-8").split("\n")[:500]]
        for name in ("Online-B.en", "ref.A.en", "ref.B.en")
    )
    corpus = list(zip(*references, strict=True)), hypotheses
    assert ours.corpus_bleu(*corpus) == bleu.corpus_bleu(*corpus)
    assert ours.corpus_nist(*corpus) == pytest.approx(nist.corpus_nist(*corpus), rel=1e-12)


@pytest.mark.parametrize("name", [n for n in ours.__all__ if hasattr(bleu, n) or hasattr(nist, n)])
def test_signatures(name):
    def parameters(function):
        return [(p.name, p.default) for p in inspect.signature(function).parameters.values()]

    peer = nist if name.endswith("nist") else bleu
    assert parameters(getattr(ours, name)) == parameters(getattr(peer, name))


@pytest.mark.parametrize("score", [ours.corpus_bleu, ours.corpus_nist])
def test_missing_references(score):
    with pytest.raises(AssertionError, match="one list for each"):
        score([], ["abcde"])
    with pytest.raises(fastsmt.InputError, match="hypothesis 1 has no reference"):
        score([[]], ["abcde"])
