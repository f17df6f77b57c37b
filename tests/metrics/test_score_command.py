import json

import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ref").write_text("The dog runs home.\nA cat\n")
    (tmp_path / "lower").write_text("the dog runs home.\na cat\n")
    (tmp_path / "short").write_text("one line\n")
    (tmp_path / "empty").write_text("")


def test_one_line_and_a_signature(cli):
    status, out, err = cli("score", "lower", "-r", "ref", "--lowercase")
    assert status == 0
    assert out.startswith("BLEU = 100.00 ") and out.count("\n") == 1
    assert "nrefs:1|case:lc|eff:no|tok:13a" in err


def test_systems_share_a_table(cli):
    out = cli("score", "ref", "lower", "ref", "-r", "ref", "-q").out
    header, first, lower, same = map(str.split, out.splitlines())
    assert header == ["system", "BLEU", "95%", "interval", "p"]
    assert (first[:2], lower[0], same) == (["ref", "100.00"], "lower", [*first, "1.0000"])


def test_a_table_without_a_test(cli):
    out = cli("score", "ref", "lower", "-r", "ref", "--test", "none", "--lowercase").out
    assert out == "system     BLEU\nref      100.00\nlower    100.00\n"


def test_json(cli):
    (alone,) = json.loads(cli("score", "ref", "-r", "ref", "--json").out)
    assert list(alone) == ["system", "metric", "score", "signature"]
    words = "score ref lower -r ref --json --test randomization --samples 50 --seed 3"
    first, second = json.loads(cli(*words.split()).out)
    assert list(first) == [*alone, "interval", "p_value"]
    assert (first["system"], first["metric"], first["score"]) == ("ref", "bleu", 100)
    assert first["signature"].endswith("|bootstrap:1000|randomization:50|seed:3")
    assert first["p_value"] is None and second["p_value"] > 0.05 and second["score"] < 100


@pytest.mark.parametrize("words", ["--sentence --test bootstrap", "--samples 10"])
def test_options_that_clash(cli, words):
    assert cli("score", "ref", "-r", "ref", *words.split()).status == 2


def test_sentences_against_two_references(cli):
    rows = json.loads(cli("score", "lower", "-r", "ref", "lower", "--sentence", "--json").out)
    assert [(row["line"], row["score"]) for row in rows] == [(1, 100), (2, 100)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("short -r ref", "short has 1 line but ref has 2"),
        ("ref short -r ref", "ref has 2 lines but short has 1"),
        ("empty -r empty", "empty is empty"),
        ("ref -r missing", "missing"),
    ],
)
def test_bad_input(cli, words, message):
    status, out, err = cli("score", *words.split())
    assert (status, out) == (1, "")
    assert message in err
