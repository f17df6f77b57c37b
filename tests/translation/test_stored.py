"""A sentence of the training text gets the translation that it has there."""

import json
import random
import shutil
from collections import Counter

import pytest

import fastsmt
from translation import small_models

ODD = ("Où est la gare ?", "Pray, whither the trains?")
PAIRS = [*(pair for pair in small_models.PAIRS if pair[0] != ODD[0]), ODD]
pytestmark = pytest.mark.filterwarnings("ignore:.*discounts")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    pairs = [*PAIRS, ("Le chat est à la gare.", "Puss has gone a-travelling")]
    fastsmt.train(pairs, tune=False, max_phrase_length=2).save(
        path := tmp_path_factory.mktemp("stored") / "model"
    )
    return path


@pytest.fixture(scope="module")
def model(folder):
    return fastsmt.load(folder)


@pytest.mark.parametrize("seed", range(10))
def test_the_most_frequent_and_then_the_latest(seed):
    rng = random.Random(seed)
    sources = ["Un chat.", "un chat.", "Un chat !", "J'ai 12 ans.", "J'ai 13 ans.", "%s <b>ici</b>"]
    pairs = [(rng.choice(sources), f"Way  {rng.choice('abc')} (so)") for _ in range(25)]
    model = fastsmt.train(pairs, tune=False)
    for source in dict(pairs):
        counts = Counter(target for each, target in reversed(pairs) if each == source)
        assert model.translate(source) == counts.most_common(1)[0][0]


def test_it_is_found_in_any_spelling_and_inside_a_paragraph(model):
    assert model.translate("Ou\u0300  est la ga\u00adre\u00a0?") == ODD[1]
    assert model.translate(ODD[0].upper()) == ODD[1].upper()
    assert model.translate(f"  - <b>{ODD[0]}</b>") == f"  - <b>{ODD[1]}</b>"
    assert model.translate(f"{ODD[0]}\t{ODD[0]}") == f"{ODD[1]}\t{ODD[1]}"


def test_it_can_be_turned_off(model, folder, cli, tmp_path):
    afresh = model.translate(ODD[0], stored=False)
    assert afresh != ODD[1]
    assert model.translate_batch([ODD[0]], stored=False) == [afresh]
    assert model.nbest(ODD[0], 1, stored=False)[0].text == afresh
    (path := tmp_path / "input").write_text(f"{ODD[0]}\n", "utf-8")
    assert cli("translate", folder, path).out == f"{ODD[1]}\n"
    assert cli("translate", folder, path, "--no-stored").out == f"{afresh}\n"


@pytest.mark.parametrize("options", [{"tokenizer": "none"}, {"keep_corpus": False}])
def test_some_models_store_none(options):
    model = fastsmt.train(PAIRS, tune=False, max_phrase_length=2, **options)
    assert model.translate(ODD[0]) == model.translate(ODD[0], stored=False) != ODD[1]


def test_a_correction_or_a_glossary_comes_first(folder, tmp_path):
    model = fastsmt.load(shutil.copytree(folder, tmp_path / "model"))
    assert "depot" in model.translate(ODD[0], glossary={"gare": "depot"})
    assert model.translate(ODD[0], glossary={"gare": "trains"}) == ODD[1]
    model.learn(ODD[0], "Which way?")
    assert model.translate(ODD[0]) == model.translate(ODD[0], stored=False) == "Which way?"


def test_its_hypothesis_describes_it(model, folder, cli, tmp_path):
    line = f"Le xyzzy dort. {ODD[0]} Le xyzzy dort."
    best, *others = model.nbest(line, 20, distinct=True)
    assert best.text not in [each.text for each in others]
    tokens = [token for each in best.segments for token in each.target.split()]
    [stored] = (each for each in best.segments if "whither" in each.target)
    assert (stored.source, stored.source_span) == ("où est la gare ?", (4, 9))
    assert set(best.confidences[slice(*stored.target_span)]) == {1}
    assert len(best.confidences) == len(tokens)
    source = model.source_tokenizer.tokenize(line)
    assert [tokens[to] for at, to in best.links if source[at] == "xyzzy"] == ["xyzzy"] * 2
    assert "training text" in model.explain(ODD[0]).notes[0]
    (path := tmp_path / "input").write_text(f"{ODD[0]}\n", "utf-8")
    assert json.loads(cli("translate", folder, path, "--format", "jsonl").out)["text"] == ODD[1]


def test_tuning_never_uses_it(folder):
    with pytest.warns(UserWarning, match="training"):
        score = fastsmt.tune(fastsmt.load(folder), PAIRS[-40:], max_rounds=1)
    assert score < 99


def test_a_model_of_format_1_finds_it_in_its_corpus():
    model, pairs = fastsmt.load(small_models.FORMAT_1 / "suffix-array"), small_models.PAIRS[:30]
    sources, targets = map(list, zip(*pairs, strict=True))
    assert model.translate_batch(sources) == targets
    assert "training text" in model.explain(sources[0]).notes[0]
    assert not model.explain("Le xyzzy dort.").notes


def test_the_command_takes_a_prefix(model, folder, cli, tmp_path):
    (path := tmp_path / "input").write_text("Le chat a %d <b>pommes</b>.\n\n", "utf-8")
    expected = model.translate("Le chat a %d <b>pommes</b>.", prefix="My ")
    assert expected.startswith("My ") and all(each in expected for each in ("%d", "<b>", "</b>"))
    assert cli("translate", folder, path, "--prefix", "My ").out == f"{expected}\n\n"
    refused = cli("translate", folder, path, "--prefix", "My", "--nbest", 2)
    assert refused.status != 0 and "--prefix" in refused.err
