"""Telling by their words whether pairs run in the direction of a corpus or against it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

# The sentences or the words of a source and a target language.
KnownText: TypeAlias = Sequence[Lines | Vocabulary]

# In a script with no spaces, each character counts as a word.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\s\d!-@\[-`{{-~{_UNSPACED}]+")
_LINES_COUNTED = 2000
_WORDS_COUNTED = 20_000
_CLEARLY = 4  # times as often


def runs_backward(pairs: Sequence[Lines], known: KnownText) -> bool:
    """Whether the first side of `pairs` has the words of the second of `known`, and vice versa."""
    usual = [_count_words(side) for side in known]
    votes = [0, 0]  # forward, backward
    for side, lines in enumerate(pairs):
        for word in _count_words(lines):
            here, there = usual[side][word], usual[1 - side][word]
            votes[0] += here > _CLEARLY * there
            votes[1] += there > _CLEARLY * here
    return votes[1] > max(1, _CLEARLY * votes[0])


def _count_words(text: Lines | Vocabulary) -> Counter[str]:
    if isinstance(text, Lines):
        indices = range(0, len(text), 1 + len(text) // _LINES_COUNTED)
    else:  # the words that came first, among which are the common ones
        indices = range(min(len(text), _WORDS_COUNTED))
    return Counter(_WORD.findall(" ".join(text[index] for index in indices).casefold()))
