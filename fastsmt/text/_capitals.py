"""Sentences in Title Case or ALL CAPS, and the words that they would have in ordinary writing."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from _fastsmt.text.casing import Respellings
from _fastsmt.text.lines import Lines
from _fastsmt.text.screening import headings
from _fastsmt.text.vocabulary import Vocabulary

ALL_CAPS, TITLE, LOOSE_TITLE = "all caps", "title", "loose title"

_ACCENTS = re.compile("[\u0300-\u036f]")
_LONGEST_SMALL_WORD = 4  # that a title may leave without a capital, as in "Open with Preview"


def case_patterns(tokens: Lines) -> dict[int, str]:
    """By line, for those that have one."""
    found = ((at, case_pattern(tokens[at])) for at in headings(tokens, _LONGEST_SMALL_WORD))
    return {at: pattern for at, pattern in found if pattern}


def case_pattern(tokens: str) -> str | None:
    """Of a tokenised sentence; None if it is written in the ordinary way."""
    if tokens.replace("ß", "").isupper():
        letters = [each for each in tokens if each.isalpha() and each != "ß"]
        return ALL_CAPS if len(letters) > 1 and all(map(str.isupper, letters)) else None
    capitals = small = 0
    for word in tokens.split():
        if word[0].isupper():
            capitals += 1
        elif word[0].isalpha():
            if len(word) > _LONGEST_SMALL_WORD or not word.islower() or not capitals:
                return None
            small += 1
    return None if capitals < 2 or small >= capitals else LOOSE_TITLE if small else TITLE


class UsualCase:
    """The case that each word mostly has in a corpus, from its words and a tokeniser's evidence."""

    def __init__(self, words: Vocabulary, lowered: Respellings) -> None:
        self._words, self._lowered = words, lowered

    def fold(self, words: Sequence[str], pattern: str) -> list[str]:
        return [self._fold(word, pattern) for word in words]

    def _fold(self, word: str, pattern: str) -> str:
        is_plain = word.istitle() or (word[0].isupper() and word[1:].islower())
        if not (is_plain or pattern == ALL_CAPS) or word.lower() == word:
            return word
        likely = dict.fromkeys([word.lower(), word.capitalize(), word.upper(), word])
        spellings = [each for each in likely if each in self._words]
        # IPHONE for iPhone, capitals that lack their accents, and Turkish, whose i becomes İ.
        if (word.isupper() and len(word) > 1) or not (spellings or word.isascii()):
            alike = self._spellings.get(_key(word), [])
            same = [each for each in alike if _upper(each) == _upper(word)]
            spellings = same or (alike if word.isupper() else [])
        # Among small words, a capital that the corpus also has is more likely a name's.
        if pattern == LOOSE_TITLE and word in spellings:
            return word
        if not spellings:
            return word.capitalize() if pattern == ALL_CAPS and word.isalpha() else word
        usual = (self._lowered.get(each) for each in (spellings[0].capitalize(), *spellings))
        return next(filter(None, usual), None) or min(spellings, key=_unusualness)

    @functools.cached_property
    def _spellings(self) -> dict[str, list[str]]:
        spellings: dict[str, list[str]] = {}
        words = list(self._words)
        for key, word in zip(_key("\n".join(words)).split("\n"), words, strict=False):
            spellings.setdefault(key, []).append(word)
        return spellings


def _upper(word: str) -> str:
    return word.upper().replace("İ", "I")


def _key(word: str) -> str:
    word = word.upper()
    return word if word.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", word))


def _unusualness(word: str) -> tuple[bool, bool]:
    """Where the small form is not the usual one: Berlin and iPhone, then berlin, then BERLIN."""
    return word.isupper() and len(word) > 1, word.islower()
