"""Files from other tools that look usable and would give wrong numbers."""

import gzip
import re
import warnings

import pytest

import fastsmt
from fastsmt.tuning import NBestPool
from input_helpers import COMMANDS, varied_sample

READING_ARPA = [each for each in COMMANDS if varied_sample(each) == "arpa"]
READING_NBEST = [each for each in COMMANDS if varied_sample(each) == "nbest"]


@pytest.mark.parametrize("command", READING_ARPA)
@pytest.mark.parametrize("mark", ["iARPA", "qARPA 2 256 256"])
def test_irstlm_text_is_not_taken_for_arpa(run, samples, command, mark):
    result = run(command, f"{mark}\n\n" + samples["arpa"].read_text(encoding="utf-8"))
    assert result.status == 1 and f"line 1: this is IRSTLM's {mark[:5]}" in result.err


@pytest.mark.parametrize("command", READING_ARPA)
def test_a_log_probability_above_zero_is_named(run, samples, command):
    lines = samples["arpa"].read_text(encoding="utf-8").split("\n")
    at = lines.index("\\2-grams:") + 3
    lines[at - 1 : at] = ["", lines[at - 1].lstrip("-")]
    assert f"line {at + 1}: a log probability above 0" in run(command, "\n".join(lines)).err
    assert "above 0" not in run(command).err


@pytest.mark.parametrize("command", READING_NBEST)
def test_no_space_is_needed_after_a_sentence_number(run, samples, command):
    tight = re.sub(r"(?m)^(\d+) ", r"\1", samples["nbest"].read_text(encoding="utf-8"))
    assert run(command, tight)[:2] == run(command)[:2]


def test_tuning_on_empty_hypotheses_says_so(run):
    blank = "".join(f"{n} |||  ||| LM0= -{k} ||| -{k}\n" for n in range(6) for k in (1, 2))
    result = run(READING_NBEST[0], blank)
    assert result.status == 1 and "every hypothesis is empty" in result.err
    with pytest.warns(fastsmt.InputWarning, match="every hypothesis is empty"):
        NBestPool([["", " "]], [[1.0], [2.0]], ["a b"])


@pytest.mark.parametrize(
    ("sentence", "tokenizer"),
    [
        ("我们明天去公园散步。", "zh"),
        ("明日は公園へ行きます。", "char"),
        ("พรุ่งนี้เราจะไปสวน", "char"),
    ],
)
def test_bleu_without_spaces_points_to_a_tokenizer(cli, tmp_path, sentence, tokenizer):
    (path := tmp_path / "text").write_text(sentence, encoding="utf-8")
    assert f"--tokenizer {tokenizer}" in cli("score", path, "-r", path).err
    with pytest.warns(fastsmt.InputWarning, match=f"--tokenizer {tokenizer}"):
        fastsmt.score([sentence], [sentence])
    for options in (["--tokenizer", tokenizer], ["-m", "chrf"]):
        assert "warning" not in cli("score", path, "-r", path, *options).err
    assert "--tokenizer" not in cli("sacrebleu", path, "-i", path).err


@pytest.mark.filterwarnings("error")
def test_text_that_is_cut_into_words_needs_no_hint():
    assert fastsmt.score(*[["明日 は 公園 へ 行き ます 。"]] * 2).score > 99


@pytest.mark.parametrize("command", READING_ARPA)
def test_a_compressed_binary_model_is_named(run, command):
    result = run(command, gzip.compress(b"SRILM_BINARY_NGRAM_002\n\0\xff"))
    assert result.status == 1 and "SRILM binary" in result.err and "-write-lm" in result.err


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("l'e\u0301te\u0301 est chaud", "have accents as separate"),
        ("l’été est chaud", "have curly"),
    ],
)
def test_words_that_only_look_the_same_are_warned_of(other, message):
    with pytest.warns(fastsmt.InputWarning, match=f"the references {message}"):
        fastsmt.score(["l'été est chaud"], [other])
    with pytest.warns(fastsmt.InputWarning, match=f"the hypotheses {message}"):
        fastsmt.score([other], ["l'été est chaud"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fastsmt.score([other], [other])
