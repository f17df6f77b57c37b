"""Noticing hypotheses and references that look alike and are spelled with different characters."""

import re
import unicodedata
import warnings

from _fastsmt.support.errors import InputWarning
from _fastsmt.text.lines import Lines

_BYTES_LOOKED_AT = 1 << 16
_APOSTROPHE = re.compile(r"\w(['’])\w")


def warn_if_spelled_apart(hypotheses: Lines, references: Lines) -> None:
    """Metrics compare characters, as sacrebleu does, so such words do not match."""
    texts = [
        each.data[:_BYTES_LOOKED_AT].decode(errors="ignore") for each in (hypotheses, references)
    ]
    composed = [unicodedata.is_normalized("NFC", text) for text in texts]
    if composed[0] != composed[1] and not any(map(str.isascii, texts)):
        _warn("have accents as separate characters", composed[0], "convert both to NFC")
    apostrophes = [set(_APOSTROPHE.findall(text)) for text in texts]
    if {"'"} in apostrophes and "’" in apostrophes[0] | apostrophes[1]:
        _warn("have curly apostrophes", "’" in apostrophes[1], "use one kind in both")


def _warn(difference: str, in_references: bool, remedy: str) -> None:
    one, other = ("references", "hypotheses") if in_references else ("hypotheses", "references")
    warnings.warn(
        f"the {one} {difference} and the {other} do not, so some words that look the same "
        f"count as wrong; {remedy}",
        InputWarning,
        stacklevel=2,
    )
