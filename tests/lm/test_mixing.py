from itertools import product
from random import Random

import numpy as np
import pytest

import lm_oracles as oracle
from fastsmt import InputError
from fastsmt.lm import LanguageModel, mix
from fastsmt.lm._smoothing import SMOOTHINGS

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

WORDS = [*"abcdef", "<unk>", "</s>"]


def as_dict(model, folder):
    model.save(folder / "model.arpa")
    return oracle.parse_arpa((folder / "model.arpa").read_text())


def train(words, order, **options):
    sentences = [" ".join(words), *oracle.random_sentences(Random(order), 40, words, 8)]
    return LanguageModel.train(sentences, order=order, **options)


def probability(model, ngram):
    return 10 ** oracle.back_off(model, ngram) if ngram[-1:] in model else 0


@pytest.mark.parametrize("orders", [(1, 1, 1), (2, 4, 1), (3, 3, 2)])
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("weights", [(5, 3, 2), (0, 10, 0)])
def test_ngrams_are_interpolated_and_contexts_sum_to_one(orders, smoothing, weights, tmp_path):
    vocabularies = zip(["abcd", "edcb", "fa"], orders, strict=True)
    models = [train(words, order, smoothing=smoothing) for words, order in vocabularies]
    mixture = mix(models, weights=weights)
    assert mixture.weights == pytest.approx([weight / 10 for weight in weights])
    parts, mixed = [as_dict(model, tmp_path) for model in models], as_dict(mixture.model, tmp_path)
    assert mixed.keys() == set().union(*parts)
    for ngram, (found, _) in mixed.items():
        expected = np.dot(mixture.weights, [probability(part, ngram) for part in parts])
        assert 10**found == pytest.approx(expected, rel=1e-5)
    for context in product(["<s>", *WORDS], repeat=max(orders) - 1):
        total = sum(probability(mixed, (*context, word)) for word in WORDS)
        assert total == pytest.approx(1, abs=1e-5)


def test_a_file_with_pruned_suffixes_and_prefixes(tmp_path):
    full = as_dict(train("abcd", 3), tmp_path)
    pruned = {ngram: values for ngram, values in full.items() if ngram != ("a", "a")}
    (tmp_path / "pruned").write_text(oracle.format_arpa(pruned, 3))
    mixed = as_dict(mix([tmp_path / "pruned"] * 2, weights=[1, 1]).model, tmp_path)
    assert mixed.keys() == full.keys()
    for ngram, (found, _) in mixed.items():
        assert found == pytest.approx(oracle.back_off(pruned, ngram), abs=1e-5)


def test_fitted_weights_are_the_likeliest(tmp_path):
    models = [train("abcd", 4), train("ebca", 2)]
    held_out = oracle.random_sentences(Random(0), 30, "aeb?cd")
    parts, rows = [as_dict(model, tmp_path) for model in models], []
    for sentence in held_out:
        words = ("<s>", *sentence.replace("?", "<unk>").split(), "</s>")
        for end in range(2, len(words) + 1):
            rows.append([probability(part, words[:end]) for part in parts])
    grid = np.linspace(0.0001, 0.9999, 9999)
    best = grid[np.log(np.array(rows) @ [grid, 1 - grid]).sum(axis=0).argmax()]
    assert mix(models, held_out=held_out).weights == pytest.approx((best, 1 - best), abs=1e-4)


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (1, {"weights": [1]}, "at least two"),
        (2, {}, "either"),
        (2, {"weights": [1, 1], "held_out": ["a"]}, "either"),
        (2, {"weights": [1]}, "need 2 weights"),
        (2, {"weights": [0, 0]}, "above 0"),
        (2, {"weights": [2, -1]}, "from 0"),
        (2, {"held_out": []}, "empty"),
    ],
)
def test_bad_arguments_are_refused(count, options, message):
    with pytest.raises(InputError, match=message):
        mix([train("ab", 2)] * count, **options)


def test_command(cli, tmp_path):
    paths, text, output = (
        [tmp_path / "a.lm", tmp_path / "b.arpa"],
        tmp_path / "text",
        tmp_path / "o",
    )
    train("abc", 3).save(paths[0])
    LanguageModel.train(["d"], order=5).save(paths[1])
    text.write_text("a b\nd\n")
    assert cli("lm", "mix", *paths, "-o", output, "--held-out", text).status == 0
    assert LanguageModel.load(output).score("a d") == mix(paths, held_out=text).model.score("a d")
    outcome = cli("lm", "mix", *paths, "-o", output, "--weights", 1, 3)
    assert f"weight 0.750000 for {paths[1]}" in outcome.err
    assert cli("lm", "mix", *paths, "-o", output).status == 2
