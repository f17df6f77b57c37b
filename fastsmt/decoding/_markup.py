"""Moses's `-xml-input` markup: given translations and walls, written into the source text.

A tag can have any name that is not listed below. Tags can be nested.

- `translation` (or `english`) gives the target words, with `||` between alternatives.
- `prob` gives a probability for each alternative, 1 by default. Its logarithm is shared equally
  among the phrase table's scores.
- `span="2-4"` names the words, counted from 0, in place of those that the tag encloses.

A given translation has no word links. It has reordering scores only if the phrase table has the
same pair.

`<wall/>` stops the search from jumping past it until every word before it is translated. A phrase
can still reach across it.

Differences from Moses:

- `constraint` is the same as `exclusive`. Moses also allows a phrase of the table that covers the
  span and contains the given translation, so its scores and the words nearby can differ.
- In those two modes, Moses can copy the words of a span as unknown words. fastsmt never does. It
  refuses spans that partly overlap, and uses spans inside another only if they fill it.
- A span can have up to 32 words, whatever `-max-phrase-length` is, and a translation up to 1,000.
- Malformed markup is an error that names the line. Write `&lt;` for a `<` that starts no tag.
- `<zone>`, `<ne>`, `<update>`, `<weight-overwrite>`, `<coord>` and factors in a translation are
  refused. So are `<seg>` and `<dlt>`, even with `pass-through`, where Moses also acts on them.
"""

import math
import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _fastsmt.decoding.scoring import Constraints
from _fastsmt.decoding.suggestions import Suggestions
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.escaping import unescape_lines
from _fastsmt.text.lines import Lines
from fastsmt.text._api import split_tokens

XML_MODES = ("pass-through", "ignore", "exclusive", "inclusive", "constraint")

_LOWEST_SCORE = -100.0
_UNSUPPORTED_TAGS = {
    "zone": "reordering zones",
    "ne": "placeholders",
    "update": "changes to the phrase table",
    "dlt": "cache-based models",
    "weight-overwrite": "weights for one sentence",
    "coord": "sentence coordinates",
    "seg": "segment ids and settings",
}
_TAG_OF_EVERY_MODE = re.compile(rb"^[ \t]*<(seg)[ >]|<(dlt) ", re.IGNORECASE | re.MULTILINE)
_BRACKETED = re.compile(r"(<[^>]*>)")
_TAG_START = re.compile(r"<[/a-zA-Z]")
_ATTRIBUTE = re.compile(r'([^\s=]+)(?:="((?:[^"\\]|\\.)*)"|=\S*)?')
_SPAN = re.compile(r" *([0-9]{1,9})(?: *- *([0-9]{1,9}))? *")


class _Element(NamedTuple):
    name: str
    attributes: dict[str, str]
    start: int
    end: int  # one past the last word


def parse_markup(
    lines: Lines,
    mode: str,
    *,
    score_count: int,
    first_line: int,
    name: str,
    table: object = None,
) -> tuple[Lines, Constraints]:
    """The plain, unescaped tokens of `lines`, and the constraints that their markup sets.

    `score_count` is the number of scores in the model's phrase table. Messages call the first of
    the lines line `first_line` of `name`. A given translation that is also in `table` has the
    reordering scores that it has there, as in Moses.
    """

    def place(line: int) -> str:
        return f"{name}, line {first_line + line}"

    if mode not in XML_MODES:
        raise InputError(f"{mode} is not a mode of -xml-input: use {', '.join(XML_MODES)}")
    if b"<" in lines.data and (tag := _TAG_OF_EVERY_MODE.search(lines.data)):
        line = int(np.searchsorted(lines.offsets, tag.start(), "right")) - 1
        raise InputError(f"{place(line)}: {_unsupported((tag[1] or tag[2]).decode().lower())}")
    if mode == "pass-through" or b"<" not in lines.data:
        return unescape_lines(lines), Constraints()

    batch = _Batch(with_translations=mode != "ignore")
    for line, text in enumerate(lines):
        try:
            batch.add_line(text)
        except InputError as error:
            raise InputError(f"{place(line)}: {error}") from None
    if batch.wordless:
        message = f"{place(batch.wordless[0])}: a translation of no words is left out"
        warnings.warn(message, InputWarning, stacklevel=2)
    tokens = unescape_lines(Lines.from_strings(batch.plain))
    return tokens, Suggestions(
        tokens,
        batch.spans,
        unescape_lines(Lines.from_strings(batch.targets)),
        np.outer(batch.scores, np.ones(score_count) / score_count),
        batch.walls,
        exclusive=mode != "inclusive",
        place=place,
        table=table if isinstance(table, FrozenTable) else None,  # only a tree is looked in
    )


class _Batch:
    """What the lines so far have asked for, laid out for `Suggestions`."""

    def __init__(self, *, with_translations: bool) -> None:
        self.with_translations = with_translations
        self.plain: list[str] = []
        self.spans: list[tuple[int, int, int]] = []
        self.targets: list[str] = []
        self.scores: list[float] = []
        self.walls: list[tuple[int, int]] = []
        self.wordless: list[int] = []  # lines with a translation of no words

    def add_line(self, text: str) -> None:
        line = len(self.plain)
        if "<" not in text:
            self.plain.append(text)
            return
        words, elements = _parse_line(text)
        self.plain.append(" ".join(words))
        walls = [element for element in elements if element.name == "wall"]
        self.walls += [(line, position) for position in _wall_positions(walls, len(words))]
        for element in elements:
            if element.name != "wall":
                self._add_translations(line, element)

    def _add_translations(self, line: int, element: _Element) -> None:
        translations = _translations(element.attributes)
        if not translations or not self.with_translations:
            return
        if element.start == element.end:
            self.wordless.append(line)
            return
        for target, score in translations:
            self.spans.append((line, element.start, element.end))
            self.targets.append(target)
            self.scores.append(score)


def _parse_line(text: str) -> tuple[list[str], list[_Element]]:
    """The words, and the elements in the order in which they close. A bracket ends a word."""
    if text.rfind("<") > text.rfind(">"):
        raise InputError("a < has no > after it; write &lt; for the sign itself")
    words: list[str] = []
    opened: list[_Element] = []
    closed: list[_Element] = []
    for piece in _BRACKETED.split(text):
        if not _TAG_START.match(piece):
            words += split_tokens(piece)
            continue
        tag = piece[1:-1].strip()
        name, _, attributes = tag.removeprefix("/").removesuffix("/").partition(" ")
        if name in _UNSUPPORTED_TAGS:
            raise InputError(_unsupported(name))
        if not tag.startswith("/"):
            opened.append(_Element(name, _attributes(attributes), len(words), len(words)))
        elif tag.endswith("/"):
            raise InputError(f"</{name}/> has one / too many")
        if tag.startswith("/") or tag.endswith("/"):
            closed.append(_close(opened, name, len(words)))
    if opened:
        raise InputError(f"<{opened[-1].name}> is never closed")
    return words, closed


def _unsupported(name: str) -> str:
    return f"the <{name}> tag ({_UNSUPPORTED_TAGS[name]}) is not supported; remove it"


def _close(opened: list[_Element], name: str, position: int) -> _Element:
    if not opened:
        raise InputError(f"</{name}> closes a tag that was never opened")
    element = opened.pop()
    if element.name != name:
        raise InputError(f"<{element.name}> is closed by </{name}>")
    if "span" not in element.attributes:
        return element._replace(end=position)
    span = _SPAN.fullmatch(element.attributes["span"])
    if not span or int(span[1]) > int(span[2] or span[1]):
        raise InputError('span must be a word or a range of words, such as "2" or "2-4"')
    return element._replace(start=int(span[1]), end=int(span[2] or span[1]) + 1)


def _attributes(text: str) -> dict[str, str]:
    """The attributes that mean something and are not empty."""
    attributes: dict[str, str] = {}
    for match in _ATTRIBUTE.finditer(text):
        name, value = match.groups()
        if name in ("translation", "english", "prob", "span"):
            if value is None:
                raise InputError(f'write {name}="...", in double quotes and with no > inside')
            if value:
                attributes.setdefault(name, value)
    return attributes


def _translations(attributes: dict[str, str]) -> list[tuple[str, float]]:
    """Each alternative, with the logarithm of its probability."""
    given = [attributes[name] for name in ("translation", "english") if name in attributes]
    targets = [target for alternatives in given for target in alternatives.split("||")]
    for target in targets:
        if not split_tokens(target):
            raise InputError("one of the translations has no words")
        if "|" in target:
            raise InputError("factors in a translation are not supported; write &#124; for a |")
    probabilities = attributes["prob"].split("||") if "prob" in attributes else ["1"] * len(targets)
    if len(probabilities) != len(targets):
        raise InputError("prob must have one probability for each translation")
    return list(zip(targets, map(_log_probability, probabilities), strict=True))


def _log_probability(text: str) -> float:
    try:
        probability = float(text)
    except ValueError:
        probability = math.nan
    if not 0 <= probability < math.inf:
        raise InputError(f"prob must be a number that is not negative, not {text[:20]!r}")
    return max(math.log(probability), _LOWEST_SCORE) if probability else _LOWEST_SCORE


def _wall_positions(walls: list[_Element], length: int) -> Iterator[int]:
    """Each word that has a wall before it, once. A wall with words puts one round each of them."""
    done = 1
    for wall in sorted(walls, key=lambda wall: wall.start):
        stop = min(wall.end + 1, length)
        yield from range(max(wall.start, done), stop)
        done = max(done, stop)
