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


def test_systems_are_named(cli):
    out = cli("score", "ref", "lower", "-r", "ref", "-q").out
    assert [line.split()[0] for line in out.splitlines()] == ["ref", "lower"]


def test_json(cli):
    first, second = json.loads(cli("score", "ref", "lower", "-r", "ref", "--json").out)
    assert list(first) == ["system", "metric", "score", "signature"]
    assert (first["system"], first["metric"], first["score"]) == ("ref", "bleu", 100)
    assert second["score"] < 100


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
