"""From a draft whose words have been cased and spaced to the finished line."""

import bisect
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from fastsmt._support._api import lazy_pattern
from fastsmt.translation._draft import Draft, Word
from fastsmt.translation._marks import QUOTES, closing_of, is_spaced_letter, is_wide, written_marks
from fastsmt.translation._placing import place_pairs
from fastsmt.translation._plan import NO_PAIR, Key, LinePlan, QuoteStyle, Slot

_ENDING = lazy_pattern(r"[\s.:…!?：。]*$")


class LineWriter:
    """Holds each word's text and the gap before it."""

    def __init__(self, plan: LinePlan, draft: Draft) -> None:
        self._plan, self._draft = plan, draft
        self._words: list[Word] = []
        self._gaps: list[str] = []
        self._texts: list[str] = []
        self._ending = ""

    def add_sentence(
        self, words: Sequence[Word], gap: str | None, gaps: list[str], texts: list[str]
    ) -> None:
        """`gap` stands before it, and `gaps` before each of its words."""
        if not words:
            self._ending += gap or ""
            return
        given = {at: word.given for at, word in enumerate(words) if word.given is not None}
        for at, each in given.items():
            texts[at] = each if isinstance(each, str) else each.text
        slots = {at: each for at, each in given.items() if isinstance(each, Slot)}
        for at, slot in slots.items():
            _space_slot(slot, at, gaps, texts)
        for at, slot in slots.items():
            if at - 1 in slots and (slots[at - 1].after, slot.before) == (
                texts[at][0],
                texts[at - 1][-1],
            ):
                gaps[at] = ""  # as in --mode=<name>
        if self._plan.free or "%" in texts or "$" in texts:
            _space_signs(self._plan.free, gaps, texts)
        if gap is None:
            last = self._texts[-1][-1:] if self._texts else "。"
            gap = "" if is_wide(last) and not last.isalnum() else " "
        self._gaps += [self._ending + gap + gaps[0], *gaps[1:]]
        self._words += words
        self._texts += texts
        self._ending = ""

    def text(self, styles: Sequence[QuoteStyle], typed: Mapping[int, int] | None = None) -> str:
        """`typed` says of a pair how many of its marks the first word has already."""
        plan = self._plan
        if not self._words:
            return self._ending + plan.ending
        given = [each.stored.text for each in self._draft.stored if each.stored]
        given += self._texts[: typed is not None]
        if plan.key and not any(plan.key.sign in text for text in given):
            self._add_key(plan.key, 0 if typed is None else 1)
        if plan.pairs:
            self._add_pairs(styles, typed)
        return "".join(map(str.__add__, self._gaps, self._texts)) + self._ending + plan.ending

    def _add_key(self, key: Key, first: int) -> None:
        """Before the same letter if a word starts with it, or else at the word that had it."""
        words, texts = self._words, self._texts
        free = [at for at in range(first, len(words)) if not isinstance(words[at].given, Slot)]
        fit = [
            at
            for at in free
            if is_spaced_letter(texts[at][:1]) and not _follows_letter(self._gaps, texts, at)
        ]
        if fit and not any(
            texts[at][:1].isalpha() and not is_spaced_letter(texts[at][0]) for at in free
        ):
            same = (at for at in fit if texts[at][0].upper() == key.letter.upper())
            linked = (at for at in fit if words[at].position in self._draft.keyed)
            at = next(same, next(linked, fit[0]))
            texts[at] = key.sign + texts[at]
            return
        at = next(
            (at for at in reversed(range(len(texts))) if not _ENDING.fullmatch(texts[at])), -1
        )
        texts[at] += f"({key.sign}{key.letter.upper()})"

    def _add_pairs(self, styles: Sequence[QuoteStyle], typed: Mapping[int, int] | None) -> None:
        plan, draft, texts = self._plan, self._draft, self._texts
        positions = [word.position for word in self._words]
        near = [
            bisect.bisect_left(positions, draft.near.get(pair.first + (not pair.is_tag), 0))
            for pair in plan.pairs
        ]
        stored = [each.stored for each in draft.stored if each.stored]
        starts = [each.start for each in stored]
        placed = place_pairs(plan.pairs, texts, [word.owner for word in self._words], near)
        # Narrow ones first, and of two alike the inner, so that each goes round those before it.
        for _, (number, first, last) in sorted(
            enumerate(placed), key=lambda each: (each[1][2] - each[1][1], -each[0])
        ):
            pair, done = plan.pairs[number], (typed or {}).get(number, 0)
            at = bisect.bisect_right(starts, pair.start) - 1
            if done == 2 or (at >= 0 and pair.start < stored[at].end):
                continue
            searched = (
                draft.searched_marks.get(pair.first, ""),
                draft.searched_marks.get(pair.stop - 1, ""),
            )
            # A quotation inside another keeps its own marks, or the two might look the same.
            is_inner = pair.parent != NO_PAIR and plan.pairs[pair.parent].opening in QUOTES
            opening, closing = written_marks(pair, searched, () if is_inner else styles)
            if done and pair.opening in QUOTES:
                closing = closing_of(texts[0], styles) or closing
            if typed is not None and not done:
                first, last = max(first, 1), max(last, 1)
            if last == len(texts):  # all was typed but these marks
                texts[-1] += opening + closing
                continue
            if first and not pair.is_tag and _follows_letter(self._gaps, texts, first):
                self._gaps[first] = "" if texts[first][:1].isalnum() else " "
            texts[first] = ("" if done else opening) + texts[first]
            texts[last] += closing
            for gap, mark in ((first, opening), (last + 1, closing)):
                if is_wide(mark[:1]) and 0 < gap < len(texts) and self._gaps[gap] == " ":
                    self._gaps[gap] = ""


def _follows_letter(gaps: Sequence[str], texts: Sequence[str], at: int) -> bool:
    return at > 0 and not gaps[at] and is_spaced_letter(texts[at - 1][-1:])


def _space_signs(free: frozenset[str], gaps: list[str], texts: Sequence[str]) -> None:
    """Those that stood free stay so, and none makes a placeholder with the next word."""
    for at, (one, other) in enumerate(pairwise(texts), 1):
        is_letter = other[:1].isascii() and other[:1].isalpha()
        if one in free or other in free or (one in ("%", "$") and is_letter):
            gaps[at] = gaps[at] or " "


def _space_slot(slot: Slot, at: int, gaps: list[str], texts: Sequence[str]) -> None:
    """A break keeps its own spacing. Another span keeps touching what it touched, as in #%d."""
    for gap, neighbour, own in (
        (at, texts[at - 1][-1:] if at else "", slot.before),
        (at + 1, texts[at + 1][:1] if at + 1 < len(texts) else "", slot.after),
    ):
        if not neighbour:
            continue
        if slot.is_break:
            gaps[gap] = " " if own.isspace() else ""
        elif (own == neighbour and own in "-/#+*~@") or (
            own.lower() != own.upper() and neighbour.isalpha()
        ):
            gaps[gap] = ""
        elif (
            neighbour.isdigit()
            and gap < len(texts)
            and texts[gap - 1][-1].isdigit()
            and re.match(r"\d{3}(?!\d)", texts[gap])
        ):
            gaps[gap] = ", "  # or two numbers would read as one
        elif not gaps[gap] and is_spaced_letter(neighbour):
            gaps[gap] = " "
