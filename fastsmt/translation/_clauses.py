"""Where a line falls into parts that no stop ends: table cells, list items, columns of help."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

from _fastsmt.text.casing import Respellings
from fastsmt._support._api import lazy_pattern
from fastsmt.text._api import BREAK, CODE, SILENT, Span

_BLOCK_TAG = lazy_pattern(
    r"</?(?:p|li|div|t[rdh]|d[td]|[uo]l|h[1-6]|title|option)\b", re.IGNORECASE
)
_WIDE_GAP = lazy_pattern("\t| {2}")


def find_parts(
    raw: str,
    written: Sequence[str],
    spans: Sequence[Sequence[int]],
    protected: Mapping[int, Span],
    lowered: Respellings,
) -> Iterator[int]:
    """The first token of each.

    A break, an emoji or a wide gap may also stand inside a sentence, so it takes a capital that the
    next word does not usually have.
    """
    parted: int | None = None  # where a part would start, if the next word agrees
    for at, word in enumerate(written):
        span, before = protected.get(at), protected.get(at - 1)
        if span and is_block_tag(raw, span.start):
            yield at + raw.startswith("</", span.start)
        if at and _WIDE_GAP.search(raw, spans[at - 1][1], spans[at][0]):
            parted = at
            if before and before.kind == CODE and raw.startswith("-", before.start):
                yield at  # an option, and what it does
            elif raw.startswith(".\t", spans[at - 1][1] - 1) and word[0].isupper():
                yield at  # even after an abbreviation
        if (span and span.kind == BREAK) or (not span and is_emoji(word)):
            parted = at + 1
        elif not (span and span.kind == SILENT):
            if parted is not None and lowered.get(word):
                yield parted
            parted = None


def is_block_tag(raw: str, at: int) -> bool:
    return _BLOCK_TAG.match(raw, at) is not None


def is_emoji(word: str) -> bool:
    return word >= "\u2190" and word[0] != "▁" and unicodedata.category(word[0]) == "So"
