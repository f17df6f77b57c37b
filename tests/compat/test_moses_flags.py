import re
import subprocess
import sys
from pathlib import Path

import pytest

from fastsmt.compat._moses_flags import read_flags
from fastsmt.model._moses_search import matching_search
from model_helpers import INI, write_system
from moses_helpers import real_moses

INPUT = "la maison bleue\n\nzut la 2b\n"


@pytest.fixture(autouse=True)
def system(tmp_path, monkeypatch):
    write_system(tmp_path)
    (tmp_path / "my input").write_text(INPUT)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["fastsmt", "real"])
def moses(request, cli):
    """Either decoder, so that what a test expects is known to be what Moses does."""

    def run(*flags):
        words = ["-f", "moses.ini", "-i", "my input", *flags]
        if request.param == "real":
            return real_moses(*words)
        status, out, err = cli("moses", *words)
        assert status == 0, err
        return out

    return run


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", "the blue house \n\nzut the 2b \n"),
        ("-t", "the |0-0| blue |2-2| house |1-1| \n\nzut |0-0| the |1-1| 2b |2-2| \n"),
        ("--mark-unknown", "the blue house \n\nUNKzut the UNK2b \n"),
        (
            "-mu -unknown-word-prefix ( -unknown-word-suffix )",
            "the blue house \n\n(zut) the (2b) \n",
        ),
        ("-mu false -th all -v 0 -inputtype 0 -sd 1", "the blue house \n\nzut the 2b \n"),
        ("-du", "the blue house \n\nthe 2b \n"),
        ("-print-id", "0 the blue house \n1 \n2 zut the 2b \n"),
        (
            "-print-alignment-info",
            "the blue house ||| 0-0 2-1 1-2 \n||| \nzut the 2b ||| 0-0 1-1 2-2 \n",
        ),
    ],
)
def test_the_best_translation_and_its_decorations(moses, flags, expected):
    assert moses("-weight-overwrite", "Distortion0= 0.7", *flags.split()) == expected


def test_an_unknown_word_can_be_marked_by_a_suffix_alone(moses):
    output = moses("-mu", "-unknown-word-prefix", "", "-unknown-word-suffix", "*")
    assert {"zut*", "2b*"} < set(output.split())


def test_the_options_of_a_span_can_be_limited(moses):
    def count(*flags):
        return moses("-dl", "0", "-n-best-list", "-", "100", *flags).count("\n")

    assert (
        count("-max-trans-opt-per-coverage", "1")
        < count("-max-trans-opt-per-coverage", "0")
        == count()
    )


def test_a_flag_for_moses_own_pruning_is_named(cli):
    assert (
        "stack-diversity steers" in cli("moses", "-f", "moses.ini", "-i", "my input", "-sd", 1).err
    )


@pytest.mark.parametrize(
    ("flags", "first"),
    [
        (["-dl", "0"], "the house blue "),
        (["-dl", "-1"], "the blue house "),
        (["-distortion-limit", "0", "-distortion-limit", "6"], "the house blue "),
        (["-dl", "0", "-distortion-limit", "6"], "the house blue "),
        (["-weight-overwrite", "Distortion0= 9 LM0= x"], "the house blue "),
    ],
)
def test_flags_override_the_file(moses, flags, first):
    assert moses(*flags).splitlines()[0] == first


def test_sections_act_as_flags_but_not_by_their_short_names(moses):
    Path("moses.ini").write_text(INI + "[report-segmentation]\n1\n[dl]\n0\n[v]\n0\n")
    assert moses().startswith("the |0-0| blue |2-2| house |1-1| \n")


def test_the_phrase_length_limit(moses):
    flags = ("-t", "-weight-overwrite", "PhrasePenalty0= -20")
    assert "|0-1|" in moses(*flags)
    assert "|0-1|" not in moses(*flags, "-max-phrase-length", "1")


def test_an_nbest_list_with_every_column(moses):
    best = moses(
        *("-n-best-list", "n best", "2", "distinct", "-output-hypo-score", "-dl", "0"),
        *("-include-segmentation-in-n-best", "-print-alignment-info-in-n-best"),
        *("-alignment-output-file", "links", "-weight-overwrite", "PhrasePenalty0= -2"),
    )
    lines = Path("n best").read_text().splitlines()
    assert re.sub(r"-?\d+\.\d+", "#", lines[0]) == (
        "0 ||| the house blue  ||| LexicalReordering0= # 0 0 # 0 0 Distortion0= 0 LM0= # "
        "WordPenalty0= -3 PhrasePenalty0= 2 TranslationModel0= # # # # ||| # "
        "||| 0-1=0-1 2=2 ||| 0-0 1-1 2-2 "
    )
    assert [line.split(" ||| ")[:2] for line in lines[1:3]] == [["0", "the home blue "], ["1", ""]]
    assert best.splitlines()[:2] == [f"{lines[0].split(' ||| ')[3]} the house blue ", "0 "]
    assert Path("links").read_text() == "0-0 1-1 2-2 \n\n0-0 1-1 2-2 \n"


def test_an_nbest_list_on_standard_output_replaces_the_translations(moses):
    lines = moses("-n-best-list", "-", "1", "-labeled-n-best-list", "false").splitlines()
    assert len(lines) == 3
    assert lines[1] == f"1 |||  |||{' 0' * 14} ||| 0"


def test_show_weights(moses):
    assert moses("-show-weights", "-weight-overwrite", "TranslationModel0= x -1 x 2") == (
        "LexicalReordering0= 0.010000 0.020000 0.030000 0.040000 0.050000 0.060000\n"
        "Distortion0= 0.070000\nLM0= 0.900000\nUnknownWordPenalty0 UNTUNEABLE\n"
        "WordPenalty0= -1.000000\nPhrasePenalty0= 0.250000\n"
        "TranslationModel0= 0.200000 -1.000000 0.300000 2.000000\n"
    )


def test_markup(moses):
    Path("my input").write_text('la <n translation="villa">maison</n> zut\n')
    assert moses("-xml-input", "exclusive", "-mu", "-dl", "0") == "the villa UNKzut \n"


def test_words_that_would_shift_columns_stay_escaped(cli):
    Path("my input").write_text("||| &#x5b;x] &apos;\n")
    out = cli("moses", "-f", "moses.ini", "-i", "my input", "-dl", "0").out
    assert out == "&#x7c;&#x7c;&#x7c; &#x5b;x] &apos; \n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-mbr", "-mbr is not supported"),
        ("--output-search-graph x", "-output-search-graph is not supported"),
        ("-inputtype 2", "flag -inputtype: .*lattices"),
        ("-search-algorithm 3 -show-weights", "syntax"),
        ("-input-factors 0 1", "factored"),
        ("-s", "-s needs a value"),
        ("-s many", "flag -s: expected a whole number"),
        ("-threads 0", "flag -threads: "),
        ("-xi sometimes", "flag -xi: .*exclusive"),
        ("-n-best-list list", "FILE N"),
        ("-n-best-list list 5 unique", "FILE N"),
        ("-weight-overwrite LM9= 1", "LM9 is not a feature"),
        ("-i absent", "absent is not found"),
    ],
)
def test_what_cannot_be_honoured_is_named(cli, flags, message):
    status, out, err = cli("moses", "-f", "moses.ini", *flags.split())
    assert (status, out) == (1, "")
    assert re.search(message, err)


def test_a_system_must_be_named(cli):
    assert cli("moses", "-t").status == 2


@pytest.mark.parametrize(
    ("flags", "same"),
    [
        ("", "-s 200"),
        ("-cbp 7", "-s 200"),
        ("-search-algorithm 1", "-search-algorithm 1 -cbp 1000"),
        ("-search-algorithm 1 -cbp 5000 -s 3", "-s 3"),
    ],
)
def test_the_beam_follows_the_search_that_moses_would_run(flags, same):
    def beam(text):
        return matching_search(read_flags(text.split())).beam

    assert beam(flags) == beam(same) != beam("-s 77")


def test_a_line_in_gives_a_line_out():
    command = [sys.executable, "-m", "fastsmt", "moses", "-f", "moses.ini", "-print-id"]
    command += ["-start-translation-id", "7"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as decoder:
        for line, expected in ((b"la\n", b"7 the \n"), (b"bleue\n", b"8 blue \n")):
            decoder.stdin.write(line)
            decoder.stdin.flush()
            assert decoder.stdout.readline() == expected
    assert decoder.returncode == 0
