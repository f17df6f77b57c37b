"""Making a passage's marks fit to be translated: each pair holds whole words, and the rest cling.

Word processors put marks anywhere: inside a word, round nothing, or open in one paragraph and
closed in the next. The translator knows only pairs round words, values and breaks.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from fastsmt.documents._passage import (
    ANCHOR,
    BREAK,
    CLOSE,
    OPEN,
    VALUE,
    Mark,
    Piece,
    find_partners,
    joined,
    plain_text,
)

_LETTER = r"(?:[^\W\d_\u0e00-\u109f\u1780-\u17ff\u2e80-\uabff]|[\u0300-\u036f\u0900-\u0dff])"
_WORD_START = re.compile(rf"(?:{_LETTER}|['’-](?={_LETTER}))+")
_RAISED = re.compile(
    r"[^\w\s]{0,2}[\d,–-]{1,6}[^\w\s]{0,2}|[*†‡®™]{1,3}|[a-z]{1,2}"
)  # m2, [1], 1st
_CLOSING = "\"'”’»)]}」』）"
_OPENING = "\"'“‘„«([{「『（"
_LONGEST_WORD = 60


class Group(NamedTuple):
    """What the translator sees as one tag."""

    kind: str
    pieces: list[Piece]  # what is written in its place
    loose: Sequence[Piece] = ()  # and then these: halves of pairs, which must keep their order
    skips: bool = False  # whether it stood after closing brackets or quotation marks
    waits: bool = False  # whether the loose pieces stood after a space


Part: TypeAlias = str | Group


def group_marks(pieces: Sequence[Piece]) -> tuple[list[Piece], list[Part], list[Piece]]:
    """What stays before the words, the words with their groups, and what stays after them."""
    pieces = _round_whole_words(joined(pieces))
    before, pieces, after = _without_edges(pieces)
    partners, parts = _pairs_with_words(pieces), list[Part]()
    at, all_partners = 0, find_partners(pieces)
    while at < len(pieces):
        piece, count = pieces[at], 1
        if isinstance(piece, str):
            is_joined = parts and isinstance(parts[-1], str)
            parts.append(f"{parts.pop()}{piece}" if is_joined else piece)
        elif count := _raised(pieces, at, partners):
            _cling(parts, pieces[at : at + count], is_loose=False)
        elif piece in partners or piece.kind in (VALUE, BREAK):
            parts.append(Group(piece.kind, [piece]))
        elif count := _empty_pair(pieces, at, all_partners):
            if plain_text(held := pieces[at : at + count]):
                parts.append(Group(BREAK, list(held)))
            else:
                _cling(parts, held, is_loose=False)
        else:
            _cling(parts, [piece], is_loose=piece.kind != ANCHOR)
        at += count or 1
    return before, parts, after


def skip_closing(text: str) -> int:
    """How many characters at the start of `text` close a bracket or a quotation."""
    return len(text) - len(text.lstrip(_CLOSING + "\xa0\u202f"))


def _round_whole_words(pieces: list[Piece]) -> list[Piece]:
    """Marks inside a word go before it if they all open, and else after it."""
    result: list[Piece] = []
    marks: list[Mark] = []
    for piece in pieces:
        if isinstance(piece, Mark):
            marks.append(piece)
            continue
        last = result[-1] if result else ""
        assert isinstance(last, str)
        head, tail = _WORD_START.match(last[:-_LONGEST_WORD:-1]), _WORD_START.match(piece)
        if head and tail and all(each.kind not in (VALUE, BREAK) for each in marks):
            if all(each.kind == OPEN for each in marks):
                result[-1], piece = last[: -head.end()], last[-head.end() :] + piece
            else:
                result[-1], piece = last + tail[0], piece[tail.end() :]
                if not piece:
                    continue
        result += [*marks, piece]
        marks = []
    return joined([*result, *marks])


def _pairs_with_words(pieces: Sequence[Piece]) -> dict[Mark, Mark]:
    partners, words, seen = find_partners(pieces), 0, {}
    for piece in pieces:
        if isinstance(piece, str):
            words += bool(piece.strip())
        elif piece.kind == VALUE:
            words += 1
        else:
            seen[piece] = words
    return {one: other for one, other in partners.items() if seen[one] != seen[other]}


def _without_edges(pieces: list[Piece]) -> tuple[list[Piece], list[Piece], list[Piece]]:
    """Take off spaces, breaks, marks that hold no word, and pairs that hold every word."""
    partners, first, stop = _pairs_with_words(pieces), 0, len(pieces)

    def is_edge(piece: Piece) -> bool:
        if isinstance(piece, str):
            return piece.isspace()
        return piece.kind != VALUE and piece not in partners

    while first < stop:
        one, other = pieces[first], pieces[stop - 1]
        if is_edge(one):
            first += 1
        elif is_edge(other):
            stop -= 1
        elif isinstance(one, Mark) and partners.get(one) is other:
            first, stop = first + 1, stop - 1
        elif isinstance(one, Mark) and _holds_a_label(pieces[first:stop][:3], partners):
            first += 3
        else:
            break
    before, inner, after = pieces[:first], pieces[first:stop], pieces[stop:]
    if inner and isinstance(text := inner[0], str):
        before.append(text[: len(text) - len(text.lstrip())])
        inner[0] = text.lstrip()
    if inner and isinstance(text := inner[-1], str):
        after.insert(0, text[len(text.rstrip()) :])
        inner[-1] = text.rstrip()
    return before, inner, after


def _holds_a_label(three: Sequence[Piece], partners: dict[Mark, Mark]) -> bool:
    """As in a list whose `a)` or `2.` is bold."""
    match three:
        case [Mark() as opener, str(text), closer] if partners.get(opener) is closer:
            return bool(re.fullmatch(r"\s*\(?(?:[a-z]|\d{1,3})[.)]\s*", text))
    return False


def _raised(pieces: Sequence[Piece], at: int, partners: dict[Mark, Mark]) -> int:
    """How many pieces from here on are a pair that is raised or lowered at the end of a word."""
    opener, last = pieces[at], pieces[at - 1] if at else ""
    if not (isinstance(opener, Mark) and opener.kind == OPEN and opener in partners):
        return 0
    if not (isinstance(last, str) and re.fullmatch(rf"{_LETTER}|[\d.,;)”]", last[-1:])):
        return 0
    nearby = list(pieces[at : at + 12])
    if partners[opener] not in nearby:
        return 0
    held = nearby[: nearby.index(partners[opener]) + 1]
    text = "".join(each for each in held if isinstance(each, str))
    is_whole = all(isinstance(each, str) or each in partners for each in held)
    return len(held) if is_whole and _RAISED.fullmatch(text) else 0


def _empty_pair(pieces: Sequence[Piece], at: int, partners: dict[Mark, Mark]) -> int:
    """How many pieces the pair that opens here has, unless half of another pair is in it."""
    opener = pieces[at]
    for count, piece in enumerate(pieces[at : at + 100], 1):
        if isinstance(piece, Mark) and piece.kind in (OPEN, CLOSE):
            if piece not in partners or (count == 1 and piece.kind == CLOSE):
                break
            if partners[piece] is opener:
                return count
    return 0


def _cling(parts: list[Part], pieces: Sequence[Piece], *, is_loose: bool) -> None:
    """Add to the group before, or else to a new pair round the word before."""
    space = ""
    if parts and isinstance(last := parts[-1], str):
        text, space = last.rstrip(), last[len(last.rstrip()) :]
        parts.pop()
        if text:
            inner = text.rstrip(_CLOSING + " \xa0\u202f") or text
            word = inner[-_LONGEST_WORD:].split()[-1]
            word = word.lstrip(_OPENING) or word
            closing = Group(CLOSE, [], skips=inner != text)
            parts += [inner[: -len(word)], Group(OPEN, []), word, closing]
            space = text[len(inner) :] + space
    if not parts:
        parts.append(Group(BREAK, []))
    group = parts[-1]
    assert isinstance(group, Group)
    if is_loose or group.loose:
        parts[-1] = group._replace(loose=[*group.loose, *pieces], waits=space[-1:] == " ")
    else:
        parts[-1] = group._replace(pieces=[*group.pieces, *pieces])
    parts += [space] * bool(space)
