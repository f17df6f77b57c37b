import subprocess
import sys

import pytest

from fastsmt.lm import LanguageModel

SENTENCES = ["the cat sat", "", "the dog sat down"]


@pytest.fixture
def model(cli, tmp_path):
    (tmp_path / "text").write_text("\n".join(SENTENCES))
    outcome = cli("lm", "train", tmp_path / "text", "-o", tmp_path / "model", "--order", 2)
    assert (outcome.status, outcome.out) == (0, "")
    assert "fixed discounts" in outcome.err
    assert "8 1-grams, 9 2-grams" in outcome.err
    return tmp_path / "model"


def test_score_prints_each_line_and_the_perplexity(cli, model, tmp_path):
    sentences, loaded = [*SENTENCES, "a cat"], LanguageModel.load(model)
    (tmp_path / "test").write_text("\n".join(sentences))
    outcome, scores = cli("lm", "score", model, tmp_path / "test"), [*map(loaded.score, sentences)]
    assert [float(line) for line in outcome.out.splitlines()] == pytest.approx(scores, abs=1e-6)
    perplexity = 10 ** (-sum(scores) / 13)
    assert loaded.perplexity(sentences) == pytest.approx(perplexity)
    assert f"perplexity {perplexity:.2f} on 13 tokens" in outcome.err
    assert "without the 1 unknown" in outcome.err


def test_score_answers_before_the_pipe_closes(model):
    command = [sys.executable, "-m", "fastsmt", "lm", "score", model, "-q"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"the cat sat\n")
        process.stdin.flush()
        answer = float(process.stdout.readline())
    assert answer == pytest.approx(LanguageModel.load(model).score("the cat sat"), abs=1e-6)


def test_bad_input_leaves_the_model_alone(cli, model, tmp_path):
    before = model.read_bytes()
    (tmp_path / "blank").write_text("")
    outcome = cli("lm", "train", tmp_path / "blank", "-o", model)
    assert outcome.status == 1
    assert "blank is empty" in outcome.err
    assert model.read_bytes() == before
    assert cli("lm", "score", model, tmp_path / "blank") == (0, "", "")
    assert cli("lm", "train", tmp_path / "text", "-o", tmp_path / "model.arpa.xz").status == 1
    assert cli("lm", "train", tmp_path / "text", "-o", model, "--order", 13).status == 2
