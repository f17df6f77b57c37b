"""Which protected span each class token of a hypothesis stands for."""

from collections.abc import Sequence

from fastsmt.translation._plan import LinePlan


def fill_slots(
    plan: LinePlan,
    tokens: Sequence[str],
    segments: Sequence[Sequence[int]],
    links: Sequence[Sequence[int]],
) -> dict[int, int]:
    """From target positions to the positions of slots.

    The search uses only phrase pairs that have the same class tokens on both sides, so each slot is
    filled exactly once.
    """
    filled: dict[int, int] = {}
    sources: dict[int, list[int]] | None = None
    for start, end, first, stop, _ in segments:
        if not (waiting := [at for at in range(start, end) if at in plan.slots]):
            continue
        if len(waiting) > 1 and sources is None:
            sources = {}
            for source, target in links:
                sources.setdefault(target, []).append(source)
        for target in range(first, stop):
            if alike := [at for at in waiting if plan.words[at] == tokens[target]]:
                linked = (at for at in alike if sources and at in sources.get(target, ()))
                waiting.remove(filled.setdefault(target, next(linked, alike[0])))
    # The search keeps these in order, but a phrase pair may have swapped two.
    ordered = [target for target, slot in filled.items() if plan.slots[slot].ordered]
    return filled | dict(zip(ordered, sorted(filled[target] for target in ordered), strict=True))
