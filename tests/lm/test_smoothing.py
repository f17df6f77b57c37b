from collections import Counter
from itertools import product
from random import Random

import pytest

import lm_oracles as oracle
from fastsmt import InputError
from fastsmt.lm import LanguageModel
from fastsmt.lm._smoothing import SMOOTHINGS

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

WORDS = ["a", "b", "c", "d", "<unk>", "</s>"]


def followers(sentences, context):
    lines = [("<s>", *sentence.split(), "</s>") for sentence in sentences]
    ends = ((line, end) for line in lines for end in range(max(1, len(context)), len(line)))
    return Counter(line[end] for line, end in ends if line[end - len(context) : end] == context)


def relative_frequency(sentences, context, word):
    if not (seen := followers(sentences, context)):
        return relative_frequency(sentences, context[1:], word)
    return seen[word] / seen.total()


def add_half(sentences, context, word):
    seen = followers(sentences, context)
    return (seen[word] + 0.5) / (seen.total() + 0.5 * len(WORDS))


def witten_bell(sentences, context, word):
    seen = followers(sentences, context)
    lower = witten_bell(sentences, context[1:], word) if context else 1 / len(WORDS)
    return (seen[word] + len(seen) * lower) / (seen.total() + len(seen)) if seen else lower


def histories(order):
    yield from product(WORDS[:-1], repeat=order - 1)
    for length in range(order - 1):
        yield from (("<s>", *rest) for rest in product(WORDS[:-1], repeat=length))


def train(folder, order, **options):
    sentences = ["a b c d", *oracle.random_sentences(Random(order), 10, "abcd", 6)]
    LanguageModel.train(sentences, order=order, **options).save(folder / "model.arpa")
    return sentences, oracle.parse_arpa((folder / "model.arpa").read_text())


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("options", "textbook"),
    [
        ({"smoothing": "relative-frequency"}, relative_frequency),
        ({"smoothing": "add-k", "k": 0.5}, add_half),
        ({"smoothing": "witten-bell"}, witten_bell),
    ],
)
def test_equals_the_textbook(order, options, textbook, tmp_path):
    sentences, model = train(tmp_path, order, **options)
    for context, word in product(histories(order), WORDS):
        found = 10 ** oracle.back_off(model, (*context, word))
        assert found == pytest.approx(textbook(sentences, context, word), rel=1e-5)


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("prune", [[0], [0, 1], [3]])
def test_every_context_sums_to_one(order, smoothing, prune, tmp_path):
    _, model = train(tmp_path, order, smoothing=smoothing, prune=prune[:order])
    words = [ngram[0] for ngram in model if len(ngram) == 1]
    for context in [*histories(order), *(ngram[:-1] for ngram in model)]:
        total = sum(10 ** oracle.back_off(model, (*context, word)) for word in words)
        assert total == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_an_order_may_have_no_ngrams(smoothing):
    assert LanguageModel.train(["a"], order=5, smoothing=smoothing).counts == (4, 2, 1, 0, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"smoothing": "katz"}, "one of kneser-ney"),
        ({"k": 1}, "only for add-k"),
        ({"smoothing": "add-k", "k": 0}, "above 0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        LanguageModel.train(["a"], **options)


def test_command(cli, tmp_path):
    (tmp_path / "text").write_text("a a\n")
    options = ["--order", 1, "--smoothing", "add-k", "--k", 2]
    model = oracle.parse_arpa(cli("lm", "train", tmp_path / "text", "-o", "-", *options).out)
    assert 10 ** model[("a",)][0] == pytest.approx((2 + 2) / (3 + 2 * 3))
