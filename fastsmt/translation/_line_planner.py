"""The plan for one line of raw text that is more than a plain sentence."""

import bisect
from collections.abc import Sequence
from itertools import pairwise

from fastsmt._support._api import lazy_pattern
from fastsmt.decoding._api import Term, inside_terms
from fastsmt.text._api import (
    BREAK,
    CLASS_TOKENS,
    COLOUR,
    NUMBER,
    SILENT,
    Cut,
    Span,
    is_classed_number,
    is_mask,
    split_tokens,
)
from fastsmt.translation._clauses import find_parts, is_block_tag, is_emoji
from fastsmt.translation._letter_case import fold_inner_words, fold_sentence
from fastsmt.translation._marks import APOSTROPHES, MARKS, pair_marks
from fastsmt.translation._plan import NO_PAIR, Key, LinePlan, Pair, Sentence, Slot
from fastsmt.translation._sentences import find_starts
from fastsmt.translation._translator import Translator

_FREE_SIGN = lazy_pattern(r"(?<= )(?:[<>=|&*+/\\_#@~^]{1,3}|--|->)(?= )")
_UNPRINTED = lazy_pattern(f"(?:{COLOUR.pattern}|[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029\ufeff])+")


class LinePlanner:
    """Works on the line's tokens, of which the search sees only some."""

    def __init__(self, translator: Translator, cut: Cut, line: int) -> None:
        self._translator, self._cut, self._line = translator, cut, line
        self._raw = raw = cut.raw[line]
        self._known = translator.engine.tables[0]._table.source_vocabulary
        self._mask = mask = cut.masks.get(line)
        self._words, self._spans = split_tokens(cut.usual[line]), cut.spans_of(line)
        self._starts = [start for start, _ in self._spans]
        masked = (at for at, word in enumerate(self._words) if is_mask(word))
        self._protected = dict(zip(masked, mask.spans if mask else (), strict=True))
        tags = (
            [span for span in [*mask.spans, *mask.inside_words] if span.partner >= 0]
            if mask
            else []
        )
        self._pairs = pair_marks(raw, self._words, self._spans, tags)
        self._marks = {
            self._token_at(at) for pair in self._pairs for at in (pair.start, pair.end - 1)
        }
        self._protect_numbers_and_lone_marks()

    def plan(self, stops: Sequence[int], terms: Sequence[Term]) -> LinePlan:
        inside = inside_terms(terms)
        starts = find_starts(self._cut, self._line, stops, self._known) if stops else []
        written, done, last = split_tokens(self._cut.written[self._line]), 0, 0
        lowered = self._translator.source._scheme.conventions.lowered
        starts += find_parts(self._raw, written, self._spans, self._protected, lowered)
        edges = sorted({0, *starts, len(written)} - inside)
        parts = [part for span in pairwise(edges) if (part := self._without_layout(*span))]
        recased: dict[int, str] = {}
        words: list[str] = []
        origins: list[int] = []
        sentences: list[Sentence] = []
        for part in parts:
            if not (seen := [at for at in part if self._is_searched(at)]):
                seen = [self._as_lone_mark(part)]
            folded, case = fold_sentence(self._translator, [written[at] for at in seen])
            previous = [written[at - 1] for at in seen]
            for at, lost in fold_inner_words(self._translator, folded, previous).items():
                recased[len(words) + at] = lost
            start, end = self._spans[part[0]][0], self._spans[part[-1]][1]
            gap = _UNPRINTED.sub(" " if sentences else "", self._raw[done:start])
            after_block = sentences and is_block_tag(self._raw, self._starts[last])
            is_in_markup = after_block or is_block_tag(self._raw, start)
            gap_is_usual = sentences and not gap.removeprefix(" ") and not is_in_markup
            last = part[-1]
            first, done = len(words), end
            words += [
                CLASS_TOKENS[self._protected[at].kind] if at in self._protected else word
                for at, word in zip(seen, folded, strict=True)
            ]
            origins += seen
            sentences.append(
                Sentence(first, len(words), start, end, None if gap_is_usual else gap, case)
            )
        ending = _UNPRINTED.sub("", self._raw[done:]) if self._words else ""
        plan = LinePlan(words, origins, sentences, ending, recased=recased)
        return self._with_positions(plan, terms)

    def _with_positions(self, plan: LinePlan, terms: Sequence[Term]) -> LinePlan:
        """Add all that refers to what the search sees."""

        def position(token: int) -> int:
            return bisect.bisect_left(plan.origins, token)

        moved = (
            term._replace(start=position(term.start), end=position(term.end)) for term in terms
        )
        terms = [term for term in moved if term.start < term.end]
        in_terms = {at for term in terms for at in range(term.start, term.end)}
        slots = {
            at: self._slot(self._protected[token])
            for at, token in enumerate(plan.origins)
            if token in self._protected and at not in in_terms
        }
        pairs, owners = [], [NO_PAIR] * len(plan.words)
        for number, pair in enumerate(self._pairs):
            first, stop = (
                position(self._token_at(pair.start)),
                position(self._token_at(pair.end - 1) + 1),
            )
            is_in_term = first in in_terms and stop - 1 in in_terms and not pair.is_tag
            pairs.append(
                (_without_marks(pair) if is_in_term else pair)._replace(first=first, stop=stop)
            )
            owners[first:stop] = [number] * (stop - first)
        key = None
        if self._mask and (found := self._mask.accelerator):
            key = Key(found.sign, found.key, position(self._token_at(found.at + 1)))
        free = frozenset(_FREE_SIGN.findall(self._raw))
        return plan._replace(
            terms=terms, slots=slots, pairs=pairs, owners=owners, key=key, free=free
        )

    def _token_at(self, character: int) -> int:
        return max(bisect.bisect_right(self._starts, character) - 1, 0)

    def _protect_numbers_and_lone_marks(self) -> None:
        number_class = self._translator.source._scheme.conventions.number_class
        for at, (word, (start, end)) in enumerate(zip(self._words, self._spans, strict=True)):
            if is_classed_number(word, number_class):
                self._protected[at] = Span(start, end, NUMBER)
            elif word in MARKS and word not in APOSTROPHES and at not in self._marks:
                self._protected[at] = Span(start, end, BREAK, ordered=True)

    def _without_layout(self, first: int, stop: int) -> range:
        """A sentence's tokens, less the list marks, breaks and emoji round it."""
        while first < stop and (self._is_layout(first) or self._is_dash(first, stop)):
            first += 1
        while first < stop and self._is_layout(stop - 1):
            stop -= 1
        return range(first, stop)

    def _is_layout(self, at: int) -> bool:
        if span := self._protected.get(at):
            is_key = (
                self._mask and self._mask.accelerator and self._mask.accelerator.at == span.start
            )
            return span.kind == BREAK or (span.kind == SILENT and span.partner < 0 and not is_key)
        return is_emoji(self._words[at])

    def _is_dash(self, at: int, stop: int) -> bool:
        """That of a dialogue."""
        return self._words[at] in ("-", "–", "—") and at + 1 < stop

    def _is_searched(self, at: int) -> bool:
        word = self._words[at]
        return word != SILENT and not (
            word in MARKS and at in self._marks and word not in self._known
        )

    def _as_lone_mark(self, part: range) -> int:
        """A sentence of nothing but marks is given back as it is."""
        start, end = self._spans[part[0]][0], self._spans[part[-1]][1]
        self._protected[part[0]] = Span(start, end, BREAK)
        self._pairs = [
            _without_marks(pair) if start <= pair.start < end else pair for pair in self._pairs
        ]
        return part[0]

    def _slot(self, span: Span) -> Slot:
        raw, start, end = self._raw, span.start, span.end
        text = _UNPRINTED.sub(" ", raw[start:end])
        return Slot(
            text,
            span.ordered,
            span.kind == BREAK,
            raw[start - 1] if start else "",
            raw[end : end + 1],
        )


def _without_marks(pair: Pair) -> Pair:
    """For one whose marks come out with other given text."""
    return pair._replace(opening="", closing="")
