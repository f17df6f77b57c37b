import math
from pathlib import Path

import pytest

from fastsmt.lm import LanguageModel

GOOD = "a dog runs home\nthe cat sleeps here\n"
BAD = "x y z w\np q r s\n"
FILES = {
    "nbest": (
        "0 ||| x y z w ||| A= 2 B= 0 1 ||| 2 ||| 0-0\n"
        "0 ||| a dog runs home ||| A= 1 B= 1 1 ||| 1\n"
        "1 ||| p q r s ||| A= 3 B= 0 2 ||| 3\n"
        "1 ||| the cat sleeps here ||| A= 1 B= 3 2 ||| 1\n"
    ),
    "sparse": (
        "0 ||| x y z w ||| A= 1 ||| 1\n0 ||| a dog runs home ||| A= 1 w_#= 1 ||| 1\n"
        "1 ||| p q r s ||| A= 1 w_p= 1 ||| 1\n1 ||| the cat sleeps here ||| A= 1 ||| 1\n"
    ),
    "good": GOOD,
    "ini": "[feature]\nKENLM path=x\n[weight] # all\nA= 1\nB= 0 0\nUnknownWordPenalty0= 1\n",
    "scores": "0\n5\n0\n5\n",
}


@pytest.fixture
def nbest(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda words: cli("nbest", *words.split())


@pytest.mark.parametrize(
    "arguments",
    [
        "nbest",
        "nbest --weights ini",
        "nbest --restarts 2",
        "nbest --optimizer mert --runs 2",
        "sparse --optimizer mira --metric chrf",
    ],
)
def test_tuned_weights_pick_the_references(nbest, arguments):
    name = arguments.split()[0]
    assert nbest(f"rerank {name}").out == BAD
    assert " before, 100.00 after" in nbest(f"optimize {arguments} -r good -o w").err
    assert nbest(f"rerank {name} --weights w") == (0, GOOD, "")


def test_outside_scores_are_tuned_within_constraints(nbest):
    options = "--frozen A --frozen B --bounds Scores0=0:0.7 --optimizer mert"
    nbest(f"optimize nbest -r good --weights ini --scores scores {options} -o w")
    *kept, added = Path("w").read_text().splitlines()
    assert kept == ["A= 1.0", "B= 0.0 0.0"]
    assert 0.4 < float(added.removeprefix("Scores0= ")) <= 0.7
    assert nbest("rerank nbest --weights w --scores scores").out == GOOD


@pytest.mark.filterwarnings("ignore")
def test_the_enriched_list(nbest):
    model = LanguageModel.train(GOOD.splitlines(), order=2)
    model.save("lm")
    Path("w").write_text("A= 0\nB= 0 0\nRerankLM0= 1\n")
    lines = nbest("rerank nbest --lm lm --weights w --format moses").out.splitlines()
    _, text, features, total, links = lines[1].split(" ||| ")
    assert (len(lines), text, links) == (4, "x y z w", "0-0")
    assert features == f"A= 2 B= 0 1 RerankLM0= {total}"
    assert float(total) == pytest.approx(model.score(text) * math.log(10))


def test_minimum_bayes_risk_follows_the_scale(nbest):
    rows = [("x y z", 0.1), ("a b c", 0), ("a b c", 0)]
    Path("n").write_text("".join(f"0 ||| {text} ||| 1 ||| {total}\n" for text, total in rows))
    assert nbest("rerank n --mbr").out == "a b c\n"
    assert nbest("rerank n --mbr-scale 100").out == "x y z\n"


@pytest.mark.parametrize(
    ("words", "content", "status", "message"),
    [
        ("optimize nbest -r bad", "a\n", 1, "line 3: there are hypotheses for 2 sentences, but"),
        ("optimize nbest -r bad", "a\nb\nc\n", 1, "bad has 3"),
        ("optimize bad -r good", "0 ||| a ||| ||| 1\n", 1, "no features"),
        ("optimize nbest -r good --frozen C", "", 1, "C is not a feature"),
        ("optimize nbest -r good --bounds A=2:1", "", 2, "rising"),
        ("rerank nbest --weights bad", "A= 1\nB= 1\n", 1, "bad, line 2: B needs"),
        ("rerank nbest --weights bad", "A= 1\n", 1, "no weight for B"),
        ("rerank nbest --format moses --scores bad", "1\nnan\n1\n1\n", 1, "bad, line 2"),
        ("rerank nbest --format moses --scores bad", "1\n", 1, "4 lines but bad has 1"),
        ("rerank nbest --scores scores", "", 2, "need --weights"),
        ("rerank bad", "0 ||| a ||| 1\n", 1, "line 1: there is no total"),
    ],
)
def test_bad_input(nbest, words, content, status, message):
    Path("bad").write_text(content)
    outcome = nbest(words)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
