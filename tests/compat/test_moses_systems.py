"""Each kind of system gives the n-best lists that the real Moses gives."""

import gzip
import random
import re
from pathlib import Path

import pytest

from model_helpers import INI, OLD_INI, PHRASES, write_system
from moses_helpers import real_moses

WIDE = ("-s", "5000", "-b", "0")
NUMBER = re.compile(r"(?<= )-?[\d.]+(?:e[+-]\d+)?(?= |$)")


@pytest.fixture(autouse=True)
def system(tmp_path, monkeypatch):
    write_system(tmp_path)
    (tmp_path / "input").write_text("la maison bleue\nbleue zut la maison\nmaison la bleue la\n")
    monkeypatch.chdir(tmp_path)


def derivations(nbest):
    """The feature names and numbers of each hypothesis, by its sentence and phrases."""
    rows = (line.split(" ||| ", 2) for line in nbest.splitlines())
    return {
        (sentence, text): (NUMBER.sub("#", scores), [float(x) for x in NUMBER.findall(scores)])
        for sentence, text, scores in rows
    }


def assert_same_lists(cli, ini, *flags):
    Path("moses.ini").write_text(ini)
    words = ("-f", "moses.ini", "-i", "input", "-t", "-n-best-list", "-", "1000", *WIDE, *flags)
    theirs, ours = derivations(real_moses(*words)), derivations(cli("moses", *words).out)
    assert len(theirs) > 5
    assert ours.keys() == theirs.keys()
    for key, (layout, numbers) in theirs.items():
        assert ours[key] == (layout, pytest.approx(numbers, abs=2e-3)), key
    assert cli("moses", *words, "-show-weights").out == real_moses(*words, "-show-weights")


# -du is monotone, since Moses leaves the end of the sentence unscored after a dropped word.
@pytest.mark.parametrize(
    "flags", ["", "-edc", "-edc -dl 2", "-dl 0", "-dl 2", "-dl -1", "-du -dl 0"]
)
def test_distortion_and_unknown_words(cli, flags):
    assert_same_lists(cli, INI, *flags.split())


@pytest.mark.parametrize("condition", ["fe", "f"])
@pytest.mark.parametrize("direction", ["backward", "forward", "bidirectional"])
@pytest.mark.parametrize(("kind", "orientations"), [("msd", 3), ("monotonicity", 2)])
def test_kinds_of_reordering(cli, kind, orientations, direction, condition):
    count, draw = orientations * (1 + (direction == "bidirectional")), random.Random(1)

    def numbers():
        return " ".join(f"{draw.uniform(0.1, 0.9):.3f}" for _ in range(count))

    keys = {" ||| ".join(line.split(" ||| ")[: len(condition)]) for line in PHRASES.splitlines()}
    Path("reordering").write_text("".join(f"{key} ||| {numbers()}\n" for key in sorted(keys)))
    ini = INI.replace("6 type=wbe-msd-bidirectional-fe", f"{count} type=KIND")
    ini = ini.replace("KIND", f"wbe-{kind}-{direction}-{condition}")
    if condition == "f":
        ini = ini.replace(" output-factor=0\nDistortion", "\nDistortion")
    assert_same_lists(cli, ini.replace("0.01 0.02 0.03 0.04 0.05 0.06", numbers()))


@pytest.mark.parametrize("flags", ["", "-lm 0.4 -tm 0.5 -0.1 -d 0.3"])
def test_the_older_form_with_five_scores_unsorted_and_without_links(cli, flags):
    rows = [line.split(" ||| ")[:3] for line in PHRASES.splitlines()]
    text = "".join(f"{' ||| '.join(rows[index])} 2.718\n" for index in (1, 4, 0, 2, 3))
    Path("five.gz").write_bytes(gzip.compress(text.encode()))
    ini = OLD_INI.replace("1 0 3 lm", "8 0 3 lm")  # few builds of Moses have IRSTLM
    ini = ini.replace("five", "five.gz")
    assert_same_lists(cli, ini, "-print-alignment-info-in-n-best", *flags.split())


def test_default_names_and_a_table_limit(cli):
    ini = INI.replace("name=TranslationModel0", "table-limit=1").replace("name=LM0", "")
    ini = ini.replace("TranslationModel0", "PhraseDictionaryMemory0").replace("LM0", "KENLM0")
    assert_same_lists(cli, ini.replace("0 T 0", "T 0"))


def test_moses_gives_an_exported_model_the_same_scores(cli, phrasebook):
    assert cli("train", phrasebook / "train.tsv", "--recipe", "moses", "-o", "model").status == 0
    sources = [line.split("\t")[0] for line in (phrasebook / "test.tsv").open(encoding="utf-8")]
    Path("raw").write_text("\n".join([*sources, "Où est a|b [x] <s> ?\n"]), encoding="utf-8")
    assert cli("export", "model", "out").status == 0
    assert cli("tokenize", "--model", "model", "raw", "-o", "tokens").status == 0
    theirs = real_moses("-f", "out/moses.ini", "-i", "tokens", "-n-best-list", "-", "1", "-s", 300)
    ours = cli("translate", "model", "raw", "--nbest", 1, "--beam", 300).out
    totals = [[float(row.split("|||")[3]) for row in it.splitlines()] for it in (ours, theirs)]
    assert len(totals[0]) == len(sources) + 1
    assert totals[0] == pytest.approx(totals[1], abs=2e-3)
