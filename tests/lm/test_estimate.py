import lzma
from random import Random

import numpy as np
import pytest

import fastsmt
import lm_oracles as oracle
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.lm import LanguageModel
from fastsmt.lm._estimate import estimate_ngrams

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")


def as_dict(model, folder):
    model.save(folder / "model.arpa")
    return oracle.parse_arpa((folder / "model.arpa").read_text("utf-8"))


def assert_close(found, expected):
    assert found.keys() == expected.keys()
    values = [found[ngram] for ngram in expected]
    np.testing.assert_allclose(values, list(expected.values()), rtol=0, atol=1e-5)


def test_equals_lmplz(reference, tmp_path):
    found = as_dict(LanguageModel.train(reference / "extract/corpus.en", order=4), tmp_path)
    packed = (reference / "lm/4gram.arpa.xz").read_bytes()
    expected = oracle.parse_arpa(lzma.decompress(packed).decode())
    expected[("<s>",)] = (-99, expected[("<s>",)][1])
    assert_close(found, expected)


@pytest.mark.parametrize("order", range(1, 13))
@pytest.mark.parametrize("size", [3, 300])
def test_equals_the_definition(order, size, tmp_path):
    random = Random(order)
    sentences = oracle.random_sentences(random, size)
    model, expected = (
        LanguageModel.train(sentences, order=order),
        oracle.kneser_ney(sentences, order),
    )
    assert_close(as_dict(model, tmp_path), expected)
    assert oracle.table_flags(model._table) == oracle.expected_flags(expected)
    for sentence in sentences[:20] + oracle.random_sentences(random, 20, "a?bcz"):
        assert model.score(sentence) == pytest.approx(oracle.score(expected, order, sentence), 1e-5)


def test_keeps_the_corpus_vocabulary_and_sums_to_one_over_it(tmp_path):
    known = Vocabulary.from_words(["unseen", "b"])
    corpus = Corpus.encode(Lines.from_strings(oracle.random_sentences(Random(0), 200)), known)
    model = LanguageModel(estimate_ngrams(corpus, 3, 1))
    assert model._table.vocabulary is corpus.vocabulary
    weights, words = as_dict(model, tmp_path), [*corpus.vocabulary, "<unk>", "</s>"]
    for context in [("<s>",), ("a", "b"), ("a", "unseen")]:
        total = sum(10 ** oracle.back_off(weights, (*context, word)) for word in words)
        assert total == pytest.approx(1, 1e-5)


def test_threads_change_no_byte_of_a_model_of_many_chunks(tmp_path):
    sentences = oracle.random_sentences(Random(0), 8000, list("abcdefghij") * 3, longest=60)
    for threads in (1, 3):
        model = LanguageModel.train(sentences, order=11, threads=threads)
        model.save(tmp_path / f"{threads}.lm")
    assert (tmp_path / "1.lm").read_bytes() == (tmp_path / "3.lm").read_bytes()
    marked = [f"<{sentence.replace(' ', '')}>" for sentence in sentences]
    longest = {text[start : start + 11] for text in marked for start in range(len(text) - 10)}
    assert model.counts[-1] == len(longest) > 1 << 16


def test_one_repeated_sentence_warns_of_fixed_discounts():
    with pytest.warns(fastsmt.InputWarning, match="1-grams, 2-grams, 3-grams; using the fixed"):
        model = LanguageModel.train(["a b"] * 50, order=3)
    assert model.score("a b") > model.score("b a")


def test_an_order_longer_than_any_sentence(tmp_path):
    model = LanguageModel.train(["a"], order=5)
    model.save(tmp_path / "model.arpa")
    assert model.counts == LanguageModel.load(tmp_path / "model.arpa").counts == (4, 2, 1, 0, 0)


@pytest.mark.parametrize(
    ("text", "order", "message"),
    [([], 3, "empty"), (["", " "], 3, "empty"), (["a"], 0, "1 to 12"), (["a"], 13, "1 to 12")],
)
def test_refuses(text, order, message):
    with pytest.raises(fastsmt.InputError, match=message):
        LanguageModel.train(text, order=order)
