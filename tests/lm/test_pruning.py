import lzma
from random import Random

import numpy as np
import pytest

import fastsmt
import lm_oracles as oracle
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.lm import LanguageModel
from fastsmt.lm._estimate import estimate_ngrams

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")


def test_lm_train_prunes_as_lmplz_does(cli, reference):
    text = reference / "extract/corpus.en"
    found = oracle.parse_arpa(
        cli("lm", "train", text, "-o", "-", "--order", 4, "--prune", 0, 0, 1)[1]
    )
    packed = (reference / "lm/4gram-prune-0-0-1.arpa.xz").read_bytes()
    expected = oracle.parse_arpa(lzma.decompress(packed).decode())
    expected[("<s>",)] = (-99, expected[("<s>",)][1])
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([*map(found.get, expected)], [*expected.values()], atol=1e-5)


@pytest.mark.parametrize("prune", [[0, 1], [2], [1, 2, 5], [10**6]])
def test_a_pruned_model_sums_to_one(prune, tmp_path):
    sentences = oracle.random_sentences(Random(0), 100)
    model = LanguageModel.train(sentences, order=3, prune=prune)
    assert sum(model.counts) < sum(LanguageModel.train(sentences, order=3).counts)
    model.save(tmp_path / "model.arpa")
    weights = oracle.parse_arpa((tmp_path / "model.arpa").read_text("utf-8"))
    words = [ngram for ngram in weights if len(ngram) == 1]
    for context in [ngram for ngram in weights if len(ngram) < 3]:
        total = sum(10 ** oracle.back_off(weights, context + word) for word in words)
        assert total == pytest.approx(1, 1e-5)
    for sentence in sentences[:20]:
        assert model.score(sentence) == pytest.approx(oracle.score(weights, 3, sentence), 1e-5)


@pytest.mark.parametrize("prune", [1, "0 1", [0.5], [-1], [1, 0], [0, 0, 0]])
def test_bad_thresholds_are_refused(prune):
    with pytest.raises(fastsmt.Error, match="prune"):
        LanguageModel.train(["a b"], order=2, prune=prune)


def test_arpa_text_keeps_every_bit_of_a_weight(tmp_path):
    edges = np.float32(10.0 ** np.arange(-5, 3))
    sizes = [*10 ** np.random.default_rng(0).uniform(-5, 2, 5000), *edges, *np.nextafter(edges, 0)]
    weights = {(f"w{index}",): (-float(np.float32(size)), 0) for index, size in enumerate(sizes)}
    (tmp_path / "in.arpa").write_text(oracle.format_arpa(weights, 1))
    LanguageModel.load(tmp_path / "in.arpa").save(tmp_path / "out.arpa")
    found = oracle.parse_arpa((tmp_path / "out.arpa").read_text())
    assert all(np.float32(found[word][0]) == np.float32(weights[word][0]) for word in weights)


def test_pruning_to_a_size_starts_with_the_longest_ngrams():
    rng = Random(0)
    text = [" ".join(rng.choices("abcdefgh", k=8)) for _ in range(200)]
    corpus = Corpus.encode(Lines.from_strings(text))
    whole = estimate_ngrams(corpus, 4, 1).counts
    for most, prune in [(sum(whole), [0]), (sum(whole) - 1, [0, 0, 0, 1]), (1, [0, 0, 999])]:
        fitted = estimate_ngrams(corpus, 4, 1, most_ngrams=most)
        assert fitted.counts == estimate_ngrams(corpus, 4, 1, prune=prune).counts
