import dataclasses
import json
import math

import pytest

import fastsmt
from fastsmt.decoding import Decoder
from fastsmt.decoding._engine import Engine
from fastsmt.phrases import PhraseTable

STATION = "Où est la gare ?"
TABLE = [
    "a ||| x ||| 1 1 0.75 1 ||| 0-0 ||| 3 4 3",
    "a ||| y ||| 1 1 0.25 1 ||| 0-0 ||| 1 4 1",
    "b ||| z ||| 1 1 1 1 ||| 0-0 ||| 1 1 1",
    "c ||| v w ||| 1 1 1 1",
]


@pytest.fixture(scope="module")
def model(demo_model):
    return fastsmt.load(demo_model)


def by_word(hypothesis):
    words = [word for segment in hypothesis.segments for word in segment.target.split()]
    return dict(zip(words, hypothesis.confidences, strict=True))


@pytest.mark.parametrize("size", [1, 40])
def test_the_formula_at_any_size_of_the_weights(size):
    decoder = Decoder(PhraseTable.read(TABLE), distortion_limit=0)
    weights = {name: [0] * len(each) for name, each in decoder.weights.items()}
    decoder.weights = weights | {"TranslationModel0": [0, 0, size, 0]}
    posterior = 0.75**5 / (0.75**5 + 0.25**5)
    best, second = decoder.nbest("a b c new")
    expected = [posterior * math.sqrt(0.75 * 4 / 5), math.sqrt(1 / 2), 1, 1, 0]
    assert best.confidences == pytest.approx(expected, abs=1e-4)
    assert second.confidences[0] == pytest.approx((1 - posterior) * math.sqrt(0.2), abs=1e-4)


def test_they_do_not_depend_on_how_many_are_asked_for(model):
    many = model.nbest(STATION, 300)
    assert model.nbest(STATION, 1) == many[:1]
    assert model.nbest(STATION, 7) == many[:7]
    assert model.nbest(STATION, 7, distinct=True)[0] == many[0]
    for each in many:
        assert len(each.confidences) == each.segments[-1].target_span[1]
        assert all(0 <= value <= 1 for value in each.confidences)
    assert min(min(each.confidences) for each in many) < 0.1 < min(many[0].confidences)


def test_copies_stand_ins_terms_and_nothing(model):
    [best] = model.nbest("Où est la gARE xyzzy chat ?", 1, glossary={"chat": "tomcat"})
    words = by_word(best)
    assert (words["xyzzy"], words["tomcat"]) == (0, 1)
    assert 0 < words["station"] < 1
    assert model.nbest("", 1)[0].confidences == ()
    assert "xyzzy" not in by_word(model.nbest("la xyzzy", 1, drop_unknown=True)[0])


def test_each_sentence_of_a_paragraph_is_judged_alone(model):
    sentences = [STATION, "Ma sœur a acheté une voiture bleue."] * 20
    options = {"glossary": {"voiture": "motor"}}
    alone = [
        value for each in sentences for value in model.nbest(each, 1, **options)[0].confidences
    ]
    assert list(model.nbest(" ".join(sentences), 1, **options)[0].confidences) == alone


def test_jsonl_has_them(cli, model, demo_model, phrasebook, tmp_path):
    lines = [row.split("\t")[0] for row in (phrasebook / "test.tsv").read_text().splitlines()]
    lines[3:5] = "", f"{STATION} {STATION}"
    (tmp_path / "input").write_text("\n".join(lines))
    words = ["translate", demo_model, tmp_path / "input", "--format", "jsonl", "--threads", 2]
    found = [tuple(json.loads(row)["confidences"]) for row in cli(*words).out.splitlines()]
    assert found == [model.nbest(line, 1)[0].confidences for line in lines]


def test_other_output_takes_no_second_search(cli, demo_model, tmp_path, monkeypatch):
    searches, search = [], Engine.search_pieces
    monkeypatch.setattr(Engine, "search_pieces", lambda *args: searches.append(1) or search(*args))
    (tmp_path / "input").write_text(f"{STATION}\n")
    for form, count in {"text": 1, "moses": 1, "jsonl": 2}.items():
        searches.clear()
        cli("translate", demo_model, tmp_path / "input", "--nbest", 3, "--format", form)
        assert len(searches) == count


def test_a_hypothesis_can_be_made_without_them(model):
    fields = dataclasses.asdict(best := model.nbest(STATION, 1)[0])
    del fields["confidences"]
    assert type(best)(**fields).confidences == ()
