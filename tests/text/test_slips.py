"""Two sides that slip by a line, and eBible's ranges."""

import random
import re

import pytest

from _fastsmt.text.lines import Lines
from fastsmt import InputError, InputWarning
from fastsmt.text._ranges import join_ranges
from fastsmt.text._reader import read_parallel


def corpus(seed, count=1000, letter="語"):
    chance = random.Random(seed)
    sizes = [chance.randint(4, 30) for _ in range(count)]
    targets = [letter * round(size * chance.uniform(1.5, 2.5)) for size in sizes]
    return ["word " * size for size in sizes], targets


@pytest.mark.parametrize("letter", "a語я")
@pytest.mark.parametrize(("shift", "where"), [(1, "1 line above"), (-2, "2 lines below")])
def test_a_slip_is_placed(letter, shift, where):
    source, target = corpus(1, letter=letter)
    short, other = (target, source) if shift > 0 else (source, target)
    del short[600 : 600 + abs(shift)]
    with pytest.raises(InputError, match=r"part at about line (59|60)\d"):
        read_parallel(source, target)
    del other[-abs(shift) :]
    with pytest.warns(InputWarning, match=rf"slip at about line (59|60)\d\. .* {where}"):
        read_parallel(source, target)


def test_a_slip_that_rights_itself():
    source, target = corpus(2, 5000)
    del target[2000], source[2200]
    with pytest.warns(InputWarning) as caught:
        read_parallel(source, target)
    start, stop = map(int, re.findall(r"about line (\d+)", str(caught[0].message)))
    assert abs(start - 2000) < 15 and abs(stop - 2200) < 15


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(10))
def test_no_alarm_for_sound_sorted_unrelated_or_repeated_lines(seed):
    source, target = corpus(seed)
    read_parallel(source, target)
    read_parallel(sorted(zip(source, target, strict=True)))
    read_parallel(source, corpus(seed + 100)[1])
    read_parallel(source[:3] * 100, target[:3] * 100)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "names",
    [
        ("tanaka/train.en.xz", "tanaka/train.ja.xz"),
        ("americasnlp/train.es-nah.es.xz", "americasnlp/train.es-nah.nah.xz"),
        ("tatoeba/train.en-fr.tsv",),
        ("pronunciations/train.fre.tsv",),
    ],
)
def test_no_alarm_for_real_corpora(data, names):
    read_parallel(*(data / name for name in names))


def test_blank_lines_at_the_end_are_named_as_the_cause():
    with pytest.raises(InputError, match=r"has 3; .* the target has only blank lines after line 1"):
        read_parallel(["a"], ["b", "", " "])


def test_ranges_are_joined_with_the_verse_before():
    source = Lines.from_strings(["a", "b", "c", "d e", "<range>", "f <range>"])
    target = Lines.from_strings(["A B C", "<range>", "<range> ", "D", "E", "F"])
    with pytest.warns(InputWarning, match="joined 3 <range> lines"):
        joined = join_ranges((source, target), "the Bible")
    assert list(map(list, joined)) == [["a b c", "d e", "f <range>"], ["A B C", "D E", "F"]]
