import json
import re
import shutil
import subprocess
import sys

import pytest

import fastsmt
from fastsmt.cli._main import COMMANDS

FASTSMT = [sys.executable, "-m", "fastsmt"]


@pytest.fixture
def sentences(tmp_path):
    path = tmp_path / "input.fr"
    path.write_text("Où est la gare ?\n\nJe voudrais ||| un café.\n", encoding="utf-8")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_demo_translates_well(cli):
    status, out, _ = cli("demo")
    assert status == 0
    assert "-> I would like a bottle of red wine." in out
    assert float(re.search(r"BLEU ([\d.]+)", out)[1]) > 80


def test_no_command_lists_them_and_a_slip_gets_a_guess(cli):
    assert all(f"\n  {command} " in cli().err for command in COMMANDS)
    assert "did you mean train?" in cli("trian").err


@pytest.mark.parametrize(
    ("words", "usage"),
    [
        ("train", "train SRC [TGT] -o MODEL"),
        ("score -r a b", "score HYP... -r REF..."),
        ("lm score - -", "lm score LM [TEXT]"),
    ],
)
def test_wrong_usage_is_told_in_three_lines(cli, words, usage):
    status, _, err = cli(*words.split())
    assert (status, err.count("\n")) == (2, 3)
    assert err.startswith(f"usage: fastsmt {usage} [options]\n")


def test_unknown_words_can_be_dropped(cli, demo_model, tmp_path):
    (tmp_path / "input").write_text("Où est la gare xqzt ?\n", encoding="utf-8")
    words = ["translate", demo_model, tmp_path / "input"]
    assert "xqzt" in cli(*words).out
    assert cli(*words, "--drop-unknown").out == "Where is the station?\n"


def test_align_and_extract_choose_the_languages_of_a_memory(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = {"de": "Haus", "en": "house", "fr": "maison"}
    unit = "".join(f'<tuv xml:lang="{code}"><seg>{words[code]}</seg></tuv>' for code in words)
    (tmp_path / "tmx").write_text(f'<tmx><header srclang="de"/><body><tu>{unit}</tu></body></tmx>')
    assert "--languages" in cli("align", "tmx").err
    chosen = ["tmx", "--languages", "fr", "en"]
    assert cli("align", *chosen, "--save", "aligner", "-o", "links").status == 0
    assert cli("align", *chosen, "--load", "aligner").out == "0-0\n"
    assert cli("extract", *chosen, "links", "-o", "tables").status == 0
    assert (tmp_path / "tables/phrase-table").read_text().startswith("maison ||| house |||")


def test_wrong_usage_exits_with_2(cli):
    assert cli().status == cli("nonsense").status == cli("translate", "m", "--bea", "5").status == 2


def test_a_lexicon_of_raw_text_gets_a_warning(cli, phrasebook, tmp_path):
    options = ["--method", "ibm1", "--lexicon", tmp_path / "lexicon"]
    assert "fastsmt tokenize" in cli("align", phrasebook / "dev.tsv", *options).err
    (tmp_path / "tokens").write_text("la gare .\tthe station .\n")
    assert cli("align", tmp_path / "tokens", *options).err == ""


@pytest.mark.parametrize(("text", "explained"), [("one\ntwo\n", True), ("a b c d\n", False)])
def test_bleu_of_single_words_is_explained(cli, tmp_path, text, explained):
    (tmp_path / "text").write_text(text)
    assert ("-m wer" in cli("score", tmp_path / "text", "-r", tmp_path / "text").err) == explained


def test_train_sums_up_and_equals_the_library(cli, phrasebook, demo_model, tmp_path):
    status, out, err = cli(
        "train", phrasebook / "train.tsv", "--dev", phrasebook / "dev.tsv", "-o", tmp_path / "model"
    )
    assert (status, out) == (0, "")
    assert re.search(r"phrase table +[\d.]+ s +about [\d,]+ phrase pairs", err)
    assert contents(tmp_path / "model") == contents(demo_model)


def test_a_feature_can_be_taken_away(cli, phrasebook, tmp_path):
    options = ["--features", "-lm,-reordering", "--no-tune", "-q", "-o", tmp_path / "model"]
    assert cli("train", phrasebook / "train.tsv", *options) == (0, "", "")
    assert not {"LM0", "LexicalReordering0"} & set(fastsmt.load(tmp_path / "model").weights)


def test_bad_input_leaves_the_model_alone(cli, demo_model, sentences, tmp_path):
    model = shutil.copytree(demo_model, tmp_path / "model")
    (tmp_path / "short.en").write_text("Where is the station?\n")
    for words in (["train", "-o", model], ["tune", model]):
        status, _, err = cli(*words, sentences, tmp_path / "short.en")
        assert status == 1
        assert re.fullmatch(
            r"fastsmt: error: .*input.fr has 3 lines but .*short.en has 1;.*\n", err
        )
    assert contents(model) == contents(demo_model)


def test_tune_saves_new_weights(cli, demo_model, phrasebook, tmp_path):
    model = fastsmt.load(demo_model)
    model.weights = {"WordPenalty0": -5}
    model.save(tmp_path / "model")
    assert cli("tune", tmp_path / "model", phrasebook / "dev.tsv").status == 0
    assert fastsmt.load(tmp_path / "model").weights["WordPenalty0"][0] > -1


def test_the_formats_agree(cli, demo_model, sentences):
    text = cli("translate", demo_model, sentences).out.splitlines()
    assert text[:2] == ["Where is the station?", ""]
    assert "|||" in text[2]
    nbest = ["translate", demo_model, sentences, "--nbest", 3]
    rows = [line.split(" ||| ") for line in cli(*nbest).out.splitlines()]
    records = [json.loads(line) for line in cli(*nbest, "--format", "jsonl").out.splitlines()]
    assert [record["id"] for record in records] == [0, 0, 0, 1, 2, 2, 2]
    assert [records[index]["text"] for index in (0, 3, 4)] == text
    for (number, _, features, total), record in zip(rows, records, strict=True):
        assert (int(number), float(total)) == pytest.approx((record["id"], record["score"]), 1e-5)
        assert f"LM0= {record['features']['LM0'][0]:g} " in features


def test_tokens_of_a_model_join_up_again(cli, demo_model, sentences, tmp_path):
    cli("tokenize", sentences, "--model", demo_model, "-o", tmp_path / "tokens")
    assert (tmp_path / "tokens").read_text(encoding="utf-8").startswith("où est la gare ?\n")
    joined = cli("detokenize", tmp_path / "tokens", "--model", demo_model, "--side", "source")
    assert joined.out == sentences.read_text(encoding="utf-8")


def test_a_line_is_answered_before_the_next_is_sent(demo_model):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([*FASTSMT, "translate", demo_model], **pipes) as process:
        for _ in range(2):
            print("Où est la gare ?", file=process.stdin, flush=True)
            assert process.stdout.readline() == "Where is the station?\n"
    assert process.returncode == 0


def test_a_closed_pipe_ends_quietly(demo_model, tmp_path):
    (tmp_path / "many").write_text("Où est la gare ?\n" * 50_000, encoding="utf-8")
    command = [*FASTSMT, "translate", demo_model, tmp_path / "many"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"Where is the station?\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
