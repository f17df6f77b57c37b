"""Signs and digits that a corpus writes as part of its words: học_sinh, ni3, l&apos;, ka=ni.

Code is copied, so it is on both sides of a pair. These are on one side only, and often.

Some corpora write signs or digits inside their words, as in `học_sinh` or `ni3`. A sign counts as a
letter if over a tenth of the pairs have it after a letter on one side and lack it on the other.
"""

import re

from _fastsmt.text.lines import Lines
from fastsmt._support._api import lazy_pattern

DIGITS = "0"  # among the signs, stands for all ten

_SIGNS = "_@=|&$\\{}<>%"
_AFTER_A_LETTER = lazy_pattern(rf"[{re.escape(_SIGNS)}0-9](?<=[^\W\d_].)")
_TAG_OR_ESCAPE = lazy_pattern(r"</?\w[^<>]{0,200}>|\{[^{}]{0,80}\}|\\[ntr]")
_LINES_LOOKED_AT = 400
_LEAST_SHARE = 0.1  # of them
_FEWEST_WORDS = 5


def find_letter_signs(source: Lines, target: Lines) -> str:
    sample = range(0, len(source), 1 + len(source) // _LINES_LOOKED_AT)
    one_sided: dict[str, list[str]] = {}  # a word from each such pair
    shared: dict[str, int] = {}
    for pair in zip(source.take(sample), target.take(sample), strict=True):
        for own, other in (pair, pair[::-1]) if _AFTER_A_LETTER.search(" ".join(pair)) else ():
            own = _TAG_OR_ESCAPE.sub(" ", own)
            for sign, at in {_sign(e[0]): e.start() for e in _AFTER_A_LETTER.finditer(own)}.items():
                if re.search("[0-9]" if sign == DIGITS else re.escape(sign), other):
                    shared[sign] = shared.get(sign, 0) + 1
                else:
                    one_sided.setdefault(sign, []).append(own[max(at - 3, 0) : at + 3])
    return "".join(
        sign
        for sign, words in sorted(one_sided.items())
        if len(words) > max(_LEAST_SHARE * len(sample), shared.get(sign, 0) / 2)
        and len(set(words)) >= _FEWEST_WORDS
    )


def as_letters(line: str, signs: str) -> str:
    """With a letter in place of those signs that follow one, so that no word looks like code."""
    if not (signs := signs.replace(DIGITS, "")):
        return line
    return re.sub(rf"(?<=[^\W_])[{re.escape(signs)}]+", lambda found: "x" * len(found[0]), line)


def _sign(character: str) -> str:
    return DIGITS if character.isdigit() else character
