"""Glossaries and typed prefixes."""

from random import Random

import pytest

import fastsmt
from fastsmt.decoding._prefix import end_of_unit


@pytest.fixture(scope="module")
def model(demo_model):
    return fastsmt.load(demo_model)


@pytest.mark.parametrize(
    ("source", "glossary", "target"),
    [
        ("Où est la gare ?", {"gare": "railway terminus"}, "Where is the railway terminus?"),
        (
            "Ma sœur a acheté une voiture bleue.",
            {"voiture": "e-Car (C++)"},
            "My sister bought a blue e-Car (C++).",
        ),
        (
            "Où est la gare ?",
            {"LA": "no", "Gare": "x", "la gare": "Gare du Nord"},
            "Where is Gare du Nord?",
        ),
        ("Où est la gare ?", [("plage", "shore")], "Where is the station?"),
    ],
)
def test_terms_come_out_as_given(model, source, glossary, target):
    assert model.translate(source, glossary=glossary) == target


def test_a_term_keeps_its_case_at_the_start_and_in_every_hypothesis(model):
    hypotheses = model.nbest("Téléphone et téléphone.", 20, glossary={"téléphone": "iPhone"})
    assert hypotheses[0].text.startswith("iPhone and")
    assert {each.text.count("iPhone") for each in hypotheses} == {2}


def test_a_term_after_a_word_that_is_split(model):
    text = model.translate("un café-restaurant près de la gare", glossary={"gare": "HBF"})
    assert text.endswith("near the HBF")


def test_a_glossary_file(cli, demo_model, tmp_path):
    (tmp_path / "input").write_text("Où est la gare ?\n\n", encoding="utf-8")
    command = ["translate", demo_model, tmp_path / "input", "--glossary", tmp_path / "terms"]
    (tmp_path / "terms").write_bytes(b"\xef\xbb\xbfgare\tterminus\r\n\r\n")
    assert cli(*command).out == "Where is the terminus?\n\n"
    (tmp_path / "terms").write_text('gare\t"""end"" stop"\ta comment\n')
    assert cli(*command).out == 'Where is the "end" stop?\n\n'
    for text in ("gare terminus", "gare\t", "plage\tbeach"):
        (tmp_path / "terms").write_text(f"plage\tshore\n{text}\n")
        status, out, err = cli(*command)
        assert (status, out, "terms, line 2" in err) == (1, "", True)


@pytest.mark.parametrize(
    ("prefix", "rest"),
    [
        ("I would", " like a bottle of red wine."),
        ("We would", " like a bottle of red wine."),
        ("We would ", "like a bottle of red wine."),
        ("I want a bot", "tle of red wine."),
        ("I would like a flagon", " of red wine."),
        ("Waiter, I would like a", " bottle of red wine."),
        ("I would like a bottle of red wine!", ""),
    ],
)
def test_a_prefix_is_continued(model, prefix, rest):
    assert (
        model.translate("Je voudrais une bouteille de vin rouge.", prefix=prefix) == prefix + rest
    )


def test_a_replaced_word_takes_the_rest_of_its_unit_along():
    assert end_of_unit([[0, 0], [1, 1], [1, 2], [2, 3]], 2) == 3
    assert end_of_unit([[0, 0], [1, 1], [2, 3]], 2) == 2


def test_any_prefix_is_kept(model):
    random = Random(0)
    pieces = ["I", " ", "  ", "the", "zzz", ",", '"', "é", "|||", "station", "'s", "中"]
    for _ in range(60):
        prefix = "x" + "".join(random.choices(pieces, k=random.randint(0, 12)))
        source = random.choice(["Où est la gare ?", "", "oui"])
        assert model.translate(source, prefix=prefix).startswith(prefix)
