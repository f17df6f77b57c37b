"""Tokenising round a line's protected spans, and the tokens that a model sees in their place."""

import re
from typing import NamedTuple

import numpy as np

from _fastsmt.text import screening
from _fastsmt.text.lines import Lines
from fastsmt._support._api import lazy_pattern
from fastsmt.text._conventions import Conventions
from fastsmt.text._letter_signs import as_letters
from fastsmt.text._spans import BREAK, CODE, NUMBER, SILENT, VALUE, Accelerator, Span, find_spans

# No text is ever cut into these, since the brackets would be tokens of their own.
CLASS_TOKENS = {NUMBER: "⟨number⟩", VALUE: "⟨value⟩", CODE: "⟨code⟩", BREAK: "⟨break⟩"}
INVISIBLE = lazy_pattern("[\u00ad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
COLOUR = lazy_pattern(r"\x1b\[[\d;]{0,40}[mK]")  # for a terminal

_SKIPPED = "\u00ad"  # in a mask, a character that is no part of its word
_PADDING = "\u200b"  # parts tokens, and counts as no space
_INSIDE_A_WORD = lazy_pattern(
    r"(?<=[^\W\d_]|['’-])[\u00ad\u200b]+(?=['’a-zß-ÿā-ɏά-ώа-џ-])"
    r"|(?<=['’A-ZÀ-Þ-])[\u00ad\u200b]+(?=[A-ZÀ-Þ])"
)
_INLINE_TAG = lazy_pattern(r"</?(?:b|i|u|em|strong|span|font|mark|sub|sup)\b")
_MASK = lazy_pattern("[\ufdd0-\ufdd4]")
_TOUCHING = lazy_pattern("(?<=[^ ])(?=[\ufdd0-\ufdd4])|(?<=[\ufdd0-\ufdd4])(?=[^ ])")
_BEFORE_CLITIC = lazy_pattern("(?<=[\ufdd0-\ufdd4])\u200b+(?=['’][a-z]{1,2}\\b)")
_BRACKETED = lazy_pattern(r"(?<=\[)(?=[A-Za-z]{2,99}\])")  # [x] is a word, but [applause] holds one
_TO_PART = lazy_pattern(
    _BRACKETED.pattern + "|(?<!['’])(?=[\ufdd0-\ufdd4])|(?<=[\ufdd0-\ufdd4])(?![-'’])"
)
# A single digit is a word like any other: plurals and ordinals depend on it.
_NUMBER = lazy_pattern(
    r"[-+.\d](?<![^ \n].)(?:(?<![-+.])[\d.,:/-]*|(?<=[-+.])(?:\d[\d.,:/-]*)?)\d(?![^ \n])"
)


class Mask(NamedTuple):
    """A line with one character for each span, padded so that all offsets are still the line's."""

    text: str
    spans: list[Span]
    accelerator: Accelerator | None
    inside_words: list[Span]  # tags that part no word, as in <b>H</b>ouse


def is_mask(token: str) -> bool:
    return token in CLASS_TOKENS or token == SILENT


def mask_lines(lines: Lines, conventions: Conventions) -> dict[int, Mask]:
    """For each line that has anything to hide."""
    masks = ((at, mask_line(lines[at], conventions)) for at in screening.with_spans(lines))
    return {at: mask for at, mask in masks if mask}


def mask_line(line: str, conventions: Conventions) -> Mask | None:
    line = COLOUR.sub(_skip, line)
    spans, accelerator = find_spans(as_letters(line, conventions.letter_signs), conventions.is_word)
    text = line if line.isascii() else _INSIDE_A_WORD.sub(_skip, INVISIBLE.sub(_SKIPPED, line))
    if spans or accelerator or _SKIPPED in text or ("[" in text and _BRACKETED.search(text)):
        return _mask(text, spans, accelerator)
    return None


def _skip(found: re.Match[str]) -> str:
    return _SKIPPED * len(found[0])


def _mask(text: str, spans: list[Span], accelerator: Accelerator | None) -> Mask:
    if accelerator:
        text = f"{text[: accelerator.at]}{_SKIPPED}{text[accelerator.at + 1 :]}"
    pieces, done, kept, inside = [], 0, [], []
    for span in spans:
        size, before, after = (
            span.end - span.start,
            text[span.start - 1 : span.start],
            text[span.end : span.end + 1],
        )
        is_inline = span.partner >= 0 and _INLINE_TAG.match(text, span.start)
        if is_inline and before.upper() != before.lower() and after.islower():
            pieces += [text[done : span.start], _SKIPPED * size]
            inside.append(span)
        else:
            pieces += [text[done : span.start], span.kind.ljust(size, _PADDING)]
            kept.append(span)
        done = span.end
    return Mask("".join([*pieces, text[done:]]), kept, accelerator, inside)


def replace_lines(lines: Lines, changed: dict[int, str]) -> Lines:
    if not changed:
        return lines
    order = np.arange(len(lines))
    order[list(changed)] = len(lines) + np.arange(len(changed))
    return Lines.concatenate([lines, Lines.from_strings(changed.values())]).take(order)


def ready_to_split(lines: Lines, masks: dict[int, Mask]) -> Lines:
    texts = {at: _BEFORE_CLITIC.sub("", e.text.replace(_SKIPPED, "")) for at, e in masks.items()}
    return replace_lines(lines, {at: _TO_PART.sub(_PADDING, text) for at, text in texts.items()})


def with_masks_apart(tokens: Lines, masks: dict[int, Mask]) -> Lines:
    """A clitic may still cling to one, as in %s's."""
    return replace_lines(tokens, {at: _TOUCHING.sub(" ", tokens[at]) for at in masks})


def as_spaced(ready: Lines, masks: dict[int, Mask]) -> Lines:
    """The text that shows how the language is spaced, which tags and breaks do not."""
    shown = {at: ready[at].replace(SILENT, "").replace(BREAK, " ") for at in masks}
    return replace_lines(ready, shown)


def unmasked(tokens: str, line: str, mask: Mask) -> str:
    """With each span as one token. Its spaces become no-break spaces."""
    spans = iter(mask.spans)

    def spell(found: re.Match[str]) -> str:
        span = next(spans)
        return re.sub(r"[ \t\n]", "\u00a0", line[span.start : span.end])

    return _MASK.sub(spell, tokens)


def is_classed_number(token: str, plain_too: bool) -> bool:
    return (
        token[-1].isdigit()
        and _NUMBER.fullmatch(token) is not None
        and (plain_too or not token.isdigit())
    )


def with_classes(tokens: Lines, plain_numbers_too: bool) -> Lines:
    """Masked tokens as a model sees them."""

    def classed(found: re.Match[str]) -> str:
        return NUMBER if plain_numbers_too or not found[0].isdigit() else found[0]

    picked = screening.with_classes(tokens)
    text = _NUMBER.sub(classed, tokens.take(picked).data.decode())
    text = re.sub(f"{SILENT} ?", "", text).replace(" \n", "\n") if SILENT in text else text
    for mask, name in CLASS_TOKENS.items():
        text = text.replace(mask, name)
    return replace_lines(tokens, dict(zip(picked, text.split("\n"), strict=False)))
