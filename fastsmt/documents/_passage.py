"""What every format makes of a file: passages of text, with marks for all that is not words."""

import dataclasses
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

# The kinds of mark.
OPEN, CLOSE = "open", "close"  # a pair that goes round words, as bold or a link does
VALUE = "value"  # stands for words, as a piece of code or a field does
BREAK = "break"  # parts words, as a line break does
ANCHOR = "anchor"  # clings to the word before it, as the number of a footnote does


@dataclasses.dataclass(frozen=True, eq=False)
class Mark:
    kind: str
    content: Any  # whatever the format needs to write it again
    key: object = None  # an OPEN and its CLOSE have the same


Piece: TypeAlias = str | Mark


@dataclasses.dataclass(eq=False)
class Passage:
    """A paragraph, a cell or a message. Its translation has each of its marks once."""

    pieces: list[Piece]
    keeps: re.Pattern[str] | None = (
        None  # what the translation must have just as often, and no more
    )
    translation: list[Piece] | None = None  # None for as long as it is the same as the pieces

    @property
    def result(self) -> list[Piece]:
        return self.pieces if self.translation is None else self.translation

    def written(self, escape: Callable[[str], str] = str) -> str:
        """The result, for a format whose marks hold text, or functions that give it."""
        return "".join(
            escape(each)
            if isinstance(each, str)
            else (each.content() if callable(each.content) else each.content)
            for each in joined(self.result)
        )


class Document(NamedTuple):
    passages: list[Passage]
    write: Callable[[], bytes]  # once the passages have their translations


def plain_text(pieces: Iterable[Piece]) -> str:
    return "".join(
        each if isinstance(each, str) else " " * (each.kind in (BREAK, VALUE)) for each in pieces
    )


def joined(pieces: Iterable[Piece]) -> list[Piece]:
    """With no two texts in a row, and no empty one."""
    result: list[Piece] = []
    texts: list[str] = []
    for each in (*pieces, None):
        if isinstance(each, str):
            texts.append(each)
            continue
        result += filter(None, ["".join(texts), each])
        texts.clear()
    return result


def find_partners(pieces: Sequence[Piece]) -> dict[Mark, Mark]:
    """Each OPEN's CLOSE and each CLOSE's OPEN, of the pairs that are nested properly."""
    partners: dict[Mark, Mark] = {}
    opened: list[Mark] = []
    for mark in pieces:
        if isinstance(mark, str):
            continue
        if mark.kind == OPEN:
            opened.append(mark)
        elif mark.kind == CLOSE and any(each.key == mark.key for each in opened[:-50:-1]):
            while (opener := opened.pop()).key != mark.key:
                pass
            partners[opener], partners[mark] = mark, opener
    return partners


def splice(text: str, changes: Iterable[tuple[int, int, str]]) -> str:
    """`text` with each (start, end) replaced. They do not overlap."""
    parts, done = [], 0
    for start, end, new in sorted(changes, key=lambda change: change[:2]):
        parts += [text[done:start], new]
        done = end
    return "".join([*parts, text[done:]])
