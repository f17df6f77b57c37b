"""The limits on reordering that keep a line's marks and placeholders in place."""

from collections.abc import Iterator

from fastsmt.decoding._api import Demands
from fastsmt.translation._plan import NO_PAIR, LinePlan

_FINAL_STOPS = frozenset(".!?。！？")


def demands_of(plan: LinePlan) -> Demands:
    # Tags do not change what a sentence means, so they must not change its translation.
    zones = {(pair.first, pair.stop) for pair in plan.pairs if not pair.is_tag}
    zones.update((at - 1, at + 1) for at in _inner_stops(plan))
    ordered = {at for at, slot in plan.slots.items() if slot.ordered}
    has_break = any(slot.is_break for slot in plan.slots.values())
    for sentence in plan.sentences:
        last = sentence.stop - 1
        colons = (at for at in range(sentence.first + 1, last) if plan.words[at] == ":")
        if colon := next((at for at in colons if not _is_in_marks(plan, at)), None):  # Note: ...
            zones.update([(sentence.first, colon + 1), (colon + 1, sentence.stop)])
            ordered.update([colon, last])
        if has_break and plan.words[last] in _FINAL_STOPS:
            ordered.add(last)
    nested = sorted((each for each in zones if each[1] > each[0] + 1), key=lambda e: (e[0], -e[1]))
    return Demands(plan.terms, nested, sorted(ordered) if len(ordered) > 1 else ())


def _is_in_marks(plan: LinePlan, position: int) -> bool:
    owner = plan.owners[position]
    while owner != NO_PAIR and plan.pairs[owner].is_tag:
        owner = plan.pairs[owner].parent
    return owner != NO_PAIR


def _inner_stops(plan: LinePlan) -> Iterator[int]:
    """Those of ordinals and abbreviations, which stay with their word."""
    for sentence in plan.sentences:
        for at in range(sentence.first + 1, sentence.stop - 1):
            if plan.words[at] == "." and (plan.words[at - 1].isalnum() or at - 1 in plan.slots):
                yield at
