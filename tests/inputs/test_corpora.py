"""Corpora that are empty, uneven, tiny or wrongly linked."""

import math
import pickle
import re

import numpy as np
import pytest

import fastsmt
from fastsmt.lm import LanguageModel
from fastsmt.metrics._registry import METRICS
from fastsmt.tuning import _loop
from fastsmt.tuning._model import read_tuning_set, tune_model
from input_helpers import COMMANDS, PAIRS, TRAIN, train, varied_sample

PARALLEL = [
    TRAIN + " {source} {target}",
    TRAIN + " --alignment {links} {pairs}",
    TRAIN + " --extra-corpus {source} {target} --seed 0 {pairs}",
    "train --dev {source} {target} -o {out} {pairs}",
    "tune {model} {source} {target} -o {out}",
    "learn {model} {source} {target} -o {out}",
    "score -r {target} -m bleu --seed 0 {source}",
    "align {source} {target}",
    "align {source} {target} --load {aligner}",
    "extract {source} {target} {links} -o {out}",
    "nbest optimize -r {target} --seed 0 {nbest}",
    "atools -i {links} -j {links} -c union",
    "sacrebleu {target} -i {source}",
]
LINKED = [
    TRAIN + " --alignment {links} {pairs}",
    "align --links {links} {pairs} --lexicon {out}",
    "align --gold {links} {pairs}",
]
TRANSLATING = ["translate {model} {source}", "moses -i {source} -f {ini}"]


@pytest.mark.parametrize("command", PARALLEL)
def test_different_line_counts_are_both_given(run, samples, command):
    lines = samples[varied_sample(command)].read_bytes().splitlines(keepends=True)
    result = run(command, b"".join(lines[:-1]))
    assert (result.status, result.files) == (1, {})
    assert "has 5" in result.err and re.search(r"(has|for) 6", result.err)


@pytest.mark.parametrize("call", [fastsmt.train, fastsmt.align, fastsmt.score])
def test_lists_of_different_lengths(call):
    with pytest.raises(fastsmt.InputError, match=r"has [23] .* has [23]"):
        call(["a", "b", "c"], ["a", "b"])


@pytest.mark.parametrize(
    "command",
    [
        *(TRAIN + " {pairs}", "tune {model} {pairs} -o {out}", "learn {model} {pairs} -o {out}"),
        *("lm train {target} -o {out}", "lmplz -o 2 --text {target}", "nbest rerank {nbest}"),
        *(
            "score {source} -r {target}",
            "sacrebleu -i {source} -- {target}",
            "import {ini} -o {out}",
        ),
    ],
)
def test_an_empty_file_is_an_error(run, command):
    result = run(command, "")
    assert (result.status, result.files) == (1, {})
    assert "données.txt" in result.err


@pytest.mark.parametrize(
    "command",
    [
        *TRANSLATING,
        *("align {pairs}", "align {pairs} --load {aligner}", "fast_align -i {bars}"),
        *("tokenize {source}", "detokenize {source}", "atools -i {links} -c invert"),
    ],
)
def test_an_empty_file_gives_nothing_and_blank_lines_stay_in_place(run, samples, command):
    assert run(command, "")[:2] == (0, "")
    text = samples[varied_sample(command)].read_text(encoding="utf-8")
    lines = run(command, f"\n{text} \n").out.splitlines()
    assert [bool(line) for line in lines] == [False, *[True] * len(PAIRS), False]


def test_unusable_pairs_are_skipped_by_train_and_kept_by_align(run, samples):
    long = "\t".join(" ".join(side * 46) for side in zip(*PAIRS, strict=True))
    odd = f"seul\t\n{long}\nun\t{'b ' * 30}\n"
    text = samples["pairs"].read_text(encoding="utf-8") + odd
    assert (
        "skipped 3 of 9 pairs: 1 with an empty side, 1 longer" in run(TRAIN + " {pairs}", text).err
    )
    assert "no usable sentence pair" in run(TRAIN + " {pairs}", odd).err
    lines = run("align {pairs}", text).out.splitlines()
    assert len(lines) == 9 and lines[6] == "" and "1103-1103" in lines[7]


@pytest.mark.parametrize("pairs", [PAIRS, PAIRS[:1] * 50], ids=["few", "repeated"])
@pytest.mark.parametrize("tokenizer", ["default", "char"])
def test_tiny_corpora_train_with_fixed_discounts(pairs, tokenizer):
    with pytest.warns(fastsmt.InputWarning) as caught:
        model = fastsmt.train(pairs, tokenizer=tokenizer)
        LanguageModel.train([target for _, target in pairs])
    assert any("discounts" in str(warning.message) for warning in caught)
    assert model.translate(PAIRS[0][0]) == PAIRS[0][1]


@pytest.mark.parametrize("command", LINKED)
def test_a_link_outside_its_sentence(run, command):
    result = run(command, "1-1\n" * 5 + "4-4\n")
    assert (result.status, result.files) == (1, {})
    assert "line 6: the link 4-4" in result.err and "counted from 1" in result.err


@pytest.mark.parametrize(
    "command",
    ["train --dev {pairs} -o {out} {source} {target}", "tune {model} {pairs} -o {out}"],
)
def test_tuning_on_training_data_is_warned_of(run, command):
    pairs = [*PAIRS[:3], ("le musée est froid", "the museum is cold")]
    result = run(command, "\n".join(map("\t".join, pairs)))
    assert result.status == 0 and "75% of the tuning pairs" in result.err


@pytest.mark.parametrize("metric", METRICS)
def test_empty_and_short_sentences_score_finitely(metric):
    for hypothesis, reference in [("", "a b"), ("a b", ""), ("", ""), ("a", "a b c d e")]:
        assert math.isfinite(fastsmt.score([hypothesis], [reference], metric=metric).score)


@pytest.mark.parametrize("references", ["a b", [["a", "x"], ["b", "y"], ["c", "z"]]])
def test_references_of_the_wrong_shape_show_the_right_one(samples, references):
    with pytest.raises(fastsmt.Error, match="first reference of sentence 1"):
        fastsmt.score(["a", "b", "c"], references)
    with pytest.raises(fastsmt.Error, match="first reference of sentence 1"):
        fastsmt.tune(fastsmt.load(samples["model"]), ["a", "b", "c"], references)


@pytest.mark.parametrize("tokenizer", ["default", "none"])
def test_missing_references_stay_missing_in_tuning(monkeypatch, tokenizer):
    sources, references = ["le thé", "", "le café"], [["a", "b", "c"], ["x", "y", None]]
    tuning_set = pickle.loads(pickle.dumps(read_tuning_set(sources, references, encoding=None)))
    subset = tuning_set.take(np.array([1, 0]))
    prepare, metrics = _loop.prepare_metric, []

    def prepare_and_keep(*arguments, **options):
        metrics.append(prepare(*arguments, **options))
        return metrics[-1]

    monkeypatch.setattr(_loop, "prepare_metric", prepare_and_keep)
    tune_model(train(PAIRS, tokenizer=tokenizer), subset, max_rounds=1, seed=0, threads=1)
    assert metrics[0].present.tolist() == [[True, True], [False, True]]


@pytest.mark.parametrize("command", [each for each in COMMANDS if varied_sample(each) == "arpa"])
def test_a_binary_language_model_is_named(run, command):
    result = run(command, b"mmap lm http://kheafield.com/code format version 5\n\0\xff")
    assert result.status == 1 and "KenLM binary" in result.err and "ARPA" in result.err


@pytest.mark.parametrize(
    "command",
    [
        TRAIN + " {pairs}",
        "tune {model} {pairs} -o {out}",
        "learn {model} {pairs} -o {out}",
        "import {ini} -o {out}",
        "align {pairs} --save {out}",
    ],
)
def test_a_folder_that_holds_something_else_is_left_alone(run, tmp_path, command):
    folder = tmp_path / "thesis"
    folder.mkdir()
    (folder / "draft").write_text("mine")
    assert run(command.replace("{out}", str(folder))).status == 1
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("draft", "mine")]


@pytest.mark.parametrize("command", [*LINKED, "extract {pairs} {links} -o {out}"])
def test_links_that_fit_once_swapped(run, tmp_path, command):
    (pairs := tmp_path / "uneven").write_text("a b\tx y z w\n" * 3)
    result = run(command.replace("{pairs}", str(pairs)), "0-0 3-1\n" * 3)
    assert result.status == 1 and "line 1" in result.err and "swapped" in result.err


@pytest.mark.parametrize("command", TRANSLATING)
def test_a_line_of_100_000_words_is_one_line(run, command):
    result = run(command, "le thé est froid " * 25_000 + "\n")
    assert result.out.count("\n") == 1 and result.out.count("cold") == 25_000
