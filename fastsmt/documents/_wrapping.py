"""Cutting a translated sentence into lines."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import accumulate, pairwise

from fastsmt.documents._passage import CLOSE, OPEN, Mark, Piece, find_partners, joined

_UNSPACED = re.compile(r"[\u0e00-\u109f\u1780-\u17ff\u2e80-\uabff]")
# In characters by which a line may miss its share.
_WORTH_OF_A_PAUSE, _COST_OF_NO_SPACE = 5, 3


def share_out(pieces: Sequence[Piece], weights: Sequence[int]) -> list[list[Piece]]:
    """One line for each weight, about as long as that says. If words are few, the last are empty.

    A pair of marks that is open at a cut is closed there, and opened again.
    """
    text = "".join(each for each in pieces if isinstance(each, str))
    places = {
        at: cost for at in range(1, len(text.rstrip())) if (cost := _cost(text, at)) is not None
    }
    cuts: list[int] = []
    for count, share in enumerate(accumulate(weights[:-1]), 1):
        free = [at for at in places if not cuts or at > cuts[-1]]
        free = free[: max(len(free) - (len(weights) - 1 - count), 1)]
        aim = len(text) * share / sum(weights)
        cuts += [min(free, key=lambda at: abs(at - aim) + places[at])] if free else []
    lines: list[list[Piece]] = [[]]
    partners, opened, done = find_partners(pieces), list[Mark](), 0

    def cut() -> None:
        lines[-1] += [partners[each] for each in reversed(opened)]
        lines.append(list(opened))

    for piece in pieces:
        if isinstance(piece, Mark):
            if piece.kind == OPEN and cuts[len(lines) - 1 :][:1] == [done]:
                cut()
            if piece in partners:
                opened = opened[:-1] if piece.kind == CLOSE else [*opened, piece]
            lines[-1].append(piece)
            continue
        inside = [at for at in cuts[len(lines) - 1 :] if at < done + len(piece)]
        for start, end in pairwise([done, *inside, done + len(piece)]):
            if start in inside and cuts[len(lines) - 1 :][:1] == [start] and end > start:
                cut()
            lines[-1].append(text[start:end].rstrip(" ") if end in cuts else text[start:end])
        done += len(piece)
    return [*map(joined, lines), *([] for _ in range(len(weights) - len(lines)))]


def _cost(text: str, at: int) -> int | None:
    """Of starting a line here, if that can be done."""
    last, first = text[at - 1], text[at]
    if first.isspace() or unicodedata.category(first) in ("Mn", "Mc", "Pe", "Pf", "Lm"):
        return None
    if first in ",.;:!?、。，！？" or not text[:at].strip():
        return None
    pause = _WORTH_OF_A_PAUSE * (
        text[max(at - 2, 0) : at].rstrip()[-1:] in tuple(",.;:!?、。，！？")
    )
    if last == " ":
        return -pause
    return _COST_OF_NO_SPACE - pause if _UNSPACED.match(last) and _UNSPACED.match(first) else None
