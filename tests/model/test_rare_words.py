"""The features `letter-match` and `omissions`, and when a model gets them."""

import dataclasses
import math
import pickle
from collections import Counter
from random import Random

import numpy as np
import pytest

import fastsmt
from _fastsmt.decoding.letter_match_feature import MatchTable
from _fastsmt.decoding.omissions import OmissionSource
from _fastsmt.support.errors import ModelError

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

BOTH = "LetterMatch0", "Omission0"
NOUNS = {"casa": "uta", "perro": "anu", "montaña": "qullu", "camino": "thakhi", "niño": "wawa"}
ENDINGS = ["", "xa", "mpi", "naka", "taki", "ña"]


def suffixing(count, seed=0):
    """Pairs and links. "de" has no link, "y" has one, and many target words are seen once."""
    random, pairs, links = Random(seed), [], []
    for _ in range(count):
        first, second = random.sample(list(NOUNS), 2)
        forms = [NOUNS[each] + "".join(random.choices(ENDINGS, k=3)) for each in (first, second)]
        pairs.append((f"de {first} de y {second}{random.choice(['', 's'])}", " ni ".join(forms)))
        links.append([(1, 0), (3, 1), (4, 2)])
    return pairs, links


def trained(**options):
    pairs, links = suffixing(120)
    return fastsmt.train(pairs, alignment=links, tune=False, **options)


def part_of(model, kind):
    return next(each.part for each in model._features if each.kind == kind)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["LetterMatch0", "Omission0"]),
        ({"distortion_limit": 3}, ["LetterMatch0", "Omission0"]),
        ({"features": "-omissions"}, ["LetterMatch0"]),
        ({"recipe": "moses", "distortion_limit": "auto"}, []),
    ],
)
def test_rare_words_bring_both(options, expected):
    assert [each for each in trained(**options).weights if each in BOTH] == expected


def test_other_corpora_get_them_only_on_request():
    def chosen(pairs, **options):
        weights = fastsmt.train(pairs, tune=False, **options).weights
        return tuple(each for each in weights if each in BOTH)

    pairs, _ = suffixing(120)
    assert chosen(pairs * 2) == ()
    assert chosen(pairs * 2, features="+omissions,+letter-match") == BOTH
    assert chosen([(a.replace("de ", ""), b) for a, b in pairs]) == ("LetterMatch0",)


def test_letter_matches_are_those_of_the_definition():
    pairs, links = suffixing(120)

    def runs(word):
        return {f" {word} "[at : at + 4] for at in range(len(word) - 1)}

    stems = Counter(word[:5] for source, _ in pairs for word in source.split())
    linked = [
        (source.split()[i][:5], target.split()[j])
        for (source, target), each in zip(pairs, links, strict=True)
        for i, j in each
    ]
    together = Counter((stem, run) for stem, word in linked for run in runs(word))
    values = {
        (stem, word): sum((together[stem, run] - 0.5) / (stems[stem] + 1) for run in runs(word)) / 2
        for stem, word in linked
    }
    model = trained(features="-omissions,-fallback")
    for source in ["casa", "montaña", "niño", "y caminos"]:
        for found in model.nbest(source, 20):
            expected = sum(
                max(values.get((each[:5], word), 0) for each in source.split())
                for word in found.text.split()
            )
            assert found.features["LetterMatch0"] == pytest.approx([expected], abs=1e-4)
            assert expected > 0


def test_a_word_with_no_link_is_left_out_unless_it_stands_alone(tmp_path):
    trained(output=tmp_path / "model")
    for model in (loaded := fastsmt.load(tmp_path / "model")), pickle.loads(pickle.dumps(loaded)):
        best = model.nbest("zorro de gato", 1)[0]
        assert best.text == "zorro gato"
        assert best.features["Omission0"] == pytest.approx([math.log(240 / 241), 1], abs=1e-4)
        alone = ["de", "de de .", "gato ( de )"]
        assert model.translate_batch(alone) == alone
    assert "de zorro" in trained(features="-omissions").translate("de zorro")


def test_only_words_of_letters_are_left_out():
    pairs = [("का l' 7 , %s x2 a", "b")] * 20
    model = fastsmt.train(pairs, alignment=[[(6, 0)]] * 20, tune=False, features="+omissions")
    assert list(part_of(model, "omissions").words) == ["का", "l'"]


@pytest.fixture
def omitting():
    """It has the default tokeniser, and leaves out "de" wherever it can."""
    model = fastsmt.train(suffixing(120)[0], tune=False)
    assert "de" in list(part_of(model, "omissions").words)
    model.weights = {"Omission0": [0, 5]}
    return model


def test_tags_numbers_and_explanations_survive_an_omission(omitting):
    text = "Zorro <b>de</b> {name} de <i>gato de</i> 1,234.5"
    output = omitting.translate(text)
    assert "de" not in output.split()
    assert all(each in output for each in ("<b>", "</b>", "{name}", "<i>gato", "</i>", "1,234.5"))
    assert "Left out." in str(omitting.explain("zorro de gato"))


def test_a_correction_reaches_both(omitting):
    omitting.learn("de", "pa")
    omitting.learn("zorro", "qamaqi")
    best = omitting.nbest("gato de zorro", 1)[0]
    assert best.text == "gato pa qamaqi"
    assert best.features["LetterMatch0"][0] > 0


def test_damaged_tables_are_refused():
    model = trained()
    matches, omitted = part_of(model, "letter-match"), part_of(model, "omissions")
    for change in (
        {"offsets": matches.offsets[::-1].copy()},
        {"columns": matches.columns[:-1]},
        {"values": matches.values * np.float32("nan")},
    ):
        words, stems, *arrays = vars(dataclasses.replace(matches, **change)).values()
        with pytest.raises(ModelError, match="damaged"):
            MatchTable(words, stems, 5, *arrays)
    for chances in omitted.chances[:0], omitted.chances * 0:
        with pytest.raises(ModelError, match="damaged"):
            OmissionSource(omitted.words, chances)
