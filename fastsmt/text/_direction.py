"""Telling by their words whether pairs run in the direction of a corpus or against it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeAlias

from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.text._rows import warn

# The sentences or the words of a source and a target language.
KnownText: TypeAlias = Sequence[Lines | Vocabulary]

# In a script with no spaces, each character counts as a word.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff"
_WORD = rf"[{_UNSPACED}]|[^\s\d!-@\[-`{{-~{_UNSPACED}]+"  # slow to compile, and seldom needed
_LINES_COUNTED = 2000
_CLEARLY = 4  # times as often


def runs_backward(pairs: Sequence[Lines], known: KnownText) -> bool:
    """Whether the first side of `pairs` has the words of the second of `known`, and vice versa."""
    usual = [_frequency_in(side) for side in known]
    votes = [0, 0]  # forward, backward
    for side, lines in enumerate(pairs):
        for word in _count_words(lines):
            here, there = usual[side](word), usual[1 - side](word)
            votes[0] += here > _CLEARLY * there
            votes[1] += there > _CLEARLY * here
    return votes[1] > max(1, _CLEARLY * votes[0])


def warn_of_direction(name: str) -> None:
    warn(
        f"{name} seems to be in the wrong direction: its source has the words of the model's "
        "target. Swap the two sides, or choose a table's with --columns"
    )


def _frequency_in(text: Lines | Vocabulary) -> Callable[[str], int]:
    if isinstance(text, Lines):
        return _count_words(text).__getitem__
    return lambda word: word in text or word.capitalize() in text


def _count_words(lines: Lines) -> Counter[str]:
    indices = range(0, len(lines), 1 + len(lines) // _LINES_COUNTED)
    return Counter(re.findall(_WORD, " ".join(lines[index] for index in indices).lower()))
