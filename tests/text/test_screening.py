"""The compiled screens pass over no line that the slow look would have changed."""

import random
import unicodedata

import pytest

from _fastsmt.text import screening
from _fastsmt.text.lines import Lines
from fastsmt.text._capitals import case_pattern
from fastsmt.text._conventions import Conventions
from fastsmt.text._masks import INVISIBLE, mask_line
from fastsmt.translation._marks import APOSTROPHES, MARKS

COMMON = ["le", "Chat", "ÉTÉ", "maison", "ß", "Я", "я", "日本", "א", "e\u0301", "1", "234", "٣"]
COMMON += ["A", "a", "IV", *"    "]
RARE = [*"%{}$<>\\`_&@=/*^[]()-.,:;'’\"#+|~!?•·–—・▸、※（）▁🙂\t\n\x1b\x85\u00a0\u202f\u2009"]
RARE += [*"\u00ad\u061c\u200b\u200e\u202a\u2060\u2069\ufeff\ufdd0\ufdd4\u3000\u2028\u212b"]


@pytest.fixture(scope="module")
def lines():
    rng = random.Random(0)
    pieces = 4 * COMMON + RARE
    return ["".join(rng.choices(pieces, k=rng.randrange(7))) for _ in range(60_000)]


def passed_over(screen, lines, *arguments):
    picked = set(screen(Lines.from_strings(lines), *arguments))
    others = [line for at, line in enumerate(lines) if at not in picked]
    assert len(others) > len(lines) // 10
    return others


def test_spans(lines):
    none = Conventions()
    assert [e for e in passed_over(screening.with_spans, lines) if mask_line(e, none)] == []


def test_odd_spelling(lines):
    for line in passed_over(screening.with_odd_spelling, lines):
        assert line == " ".join(unicodedata.normalize("NFC", line).split())
        assert not INVISIBLE.search(line) and not set(line) & set("’\u200b")


def test_classes(lines):
    for line in passed_over(screening.with_classes, lines):
        assert not any(each.isdecimal() or "\ufdd0" <= each <= "\ufdd4" for each in line)


def test_headings(lines):
    tokens = [" ".join(line.split()) for line in lines]
    assert [e for e in passed_over(screening.headings, tokens, 4) if case_pattern(e)] == []


def test_marks():
    marks = sorted(MARKS - APOSTROPHES)
    lines = Lines.from_strings([*(f"é {mark} a" for mark in marks), "l’été , qu'il ."])
    assert screening.with_marks(lines) == list(range(len(marks)))
