"""Hypotheses as a user sees them: with no class tokens, and counting every token of the source."""

import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Found
from fastsmt.text import Tokenizer
from fastsmt.text._api import split_tokens
from fastsmt.translation._plan import LinePlan, Plan
from fastsmt.translation._slots import fill_slots


class _Details(NamedTuple):
    tokens: list[str]
    segments: list[list[int]]
    links: list[list[int]]
    confidences: list[float]


def as_shown(tokenizer: Tokenizer, plan: Plan, found: Found) -> Found:
    """`tokenizer` is the target's."""
    old, shown = found.translations, []
    if not any(line in plan.lines or line in plan.stored for line in found.lines):
        return found
    for line, (best, stop) in zip(found.lines, pairwise(old.offsets.tolist()), strict=True):
        for index in range(best, stop):
            tokens = split_tokens(old.text[index])
            sureness = list(found.confidences[index]) if found.confidences else [0.0] * len(tokens)
            details = _Details(tokens, old.segments_of(index), old.links_of(index), sureness)
            if own := plan.lines.get(line):
                _in_raw_tokens(details, own, split_tokens(plan.cut.tokens[line]))
            if index == best and (stored := list(_stored(plan, line))):
                details = _with_stored(details, stored, tokenizer)
            shown.append(details)
    new = Translations(
        old.offsets,
        Lines.from_strings(" ".join(each.tokens) for each in shown),
        old.scores,
        old.features,
        old.events,
        *_as_arrays([each.segments for each in shown], old.segments),
        *_as_arrays([each.links for each in shown], old.links),
    )
    return Found(found.first, new, found.confidences and [tuple(e.confidences) for e in shown])


def _in_raw_tokens(details: _Details, plan: LinePlan, source: Sequence[str]) -> None:
    for at, slot in fill_slots(plan, details.tokens, details.segments, details.links).items():
        details.tokens[at], details.confidences[at] = source[plan.origins[slot]], 1.0
    for segment in details.segments:
        segment[:2] = plan.origins[segment[0]], plan.origins[segment[1] - 1] + 1
    for link in details.links:
        link[0] = plan.origins[link[0]]


def _stored(plan: Plan, line: int) -> Iterator[tuple[int, int, str]]:
    """Each stored translation, with the tokens of the line that it is for."""
    if line in plan.stored:
        yield 0, int(np.diff(plan.cut.first_tokens[line : line + 2])[0]), plan.stored[line]
    elif own := plan.lines.get(line):
        for each in own.sentences:
            if each.stored:
                yield own.origins[each.first], own.origins[each.stop - 1] + 1, each.stored.text


def _with_stored(
    old: _Details, stored: Sequence[tuple[int, int, str]], tokenizer: Tokenizer
) -> _Details:
    """Each is one phrase, unless the search found the same words."""
    edges, new = [edge for each in stored for edge in each[:2]], _Details([], [], [], [])
    shifts: dict[int, int] = {}  # of the target, for each stretch of the source that stays
    for stretch, group in groupby(old.segments, lambda row: bisect.bisect_right(edges, row[0])):
        rows, at = list(group), len(new.tokens)
        own = slice(rows[0][2], rows[-1][3])
        tokens = found = old.tokens[own]
        if stretch % 2:
            start, end, text = stored[stretch // 2]
            tokens = tokenizer.tokenize(text)
        new.tokens.extend(tokens)
        new.confidences.extend([1.0] * len(tokens) if stretch % 2 else old.confidences[own])
        if list(map(str.lower, tokens)) == list(map(str.lower, found)):
            shift = shifts[stretch] = at - own.start
            new.segments.extend([a, b, c + shift, d + shift, origin] for a, b, c, d, origin in rows)
        else:
            new.segments.append([start, end, at, at + len(tokens), 0])
    for source, target in old.links:
        if (stretch := bisect.bisect_right(edges, source)) in shifts:
            new.links.append([source, target + shifts[stretch]])
    return new


def _as_arrays(
    lists: Sequence[list[list[int]]], like: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    rows = np.array([row for each in lists for row in each], np.int32).reshape(-1, like.shape[1])
    return rows, np.array([0, *accumulate(map(len, lists))], np.int64)


def without_repeats(found: Found, text: Lines) -> tuple[Found, Lines]:
    """Less each hypothesis that reads as its line's best, which may be a stored translation."""
    old, hashes = found.translations, text.hashes()
    firsts = np.repeat(old.offsets[:-1], np.diff(old.offsets))
    keep = (hashes != hashes[firsts]) | (firsts == np.arange(len(firsts)))
    if keep.all():
        return found, text
    kept = np.flatnonzero(keep)

    def rows(
        of: NDArray[np.int32], offsets: NDArray[np.int64]
    ) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        if not len(of):
            return of, np.zeros(len(kept) + 1, np.int64)
        sizes = np.diff(offsets)
        return of[np.repeat(keep, sizes)], np.append(0, sizes[kept].cumsum())

    new = Translations(
        np.searchsorted(kept, old.offsets).astype(np.int64),
        old.text.take(kept),
        old.scores[kept],
        old.features[kept] if len(old.features) else old.features,
        old.events.take(kept) if len(old.events) else old.events,
        *rows(old.segments, old.segment_offsets),
        *rows(old.links, old.link_offsets),
    )
    confidences = found.confidences and [found.confidences[at] for at in kept.tolist()]
    return Found(found.first, new, confidences), text.take(kept)
