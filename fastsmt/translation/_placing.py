"""Which target words each pair of marks goes round. They come out nested, and round a word."""

from collections.abc import Iterator, Sequence

from fastsmt.translation._plan import NO_PAIR, Pair

# "ne mange pas" is bold for <b>not</b>, but "ne ... pas" far apart is not.
_COST_OF_A_STRANGER = 0.4
_CLINGS_LEFT = frozenset(",.;:!?'’，。、")


def place_pairs(
    pairs: Sequence[Pair], words: Sequence[str], owners: Sequence[int | None], near: Sequence[int]
) -> Iterator[tuple[int, int, int]]:
    """Yield each pair, outer ones first, with its first word and its last.

    `owners` has, for each word, the innermost pair round its source, or None if it has no source.
    A pair that no word belongs to goes round the one that is `near` it.
    """
    children: dict[int, list[int]] = {}
    for number, pair in enumerate(pairs):
        children.setdefault(pair.parent, []).append(number)

    def place(parent: int, first: int, last: int) -> Iterator[tuple[int, int, int]]:
        runs = _best_runs(pairs, parent, owners, range(first, last + 1))
        taken = {at for start, end in runs.values() for at in range(start, end + 1)}
        for child in children[parent]:
            if child in runs:
                start, end = _tidied(words, *runs[child], last, taken)
            else:
                start = end = min(max(near[child], first), last)
            yield child, start, end
            if child in children:
                yield from place(child, start, end)

    return place(NO_PAIR, 0, len(words) - 1)


def _best_runs(
    pairs: Sequence[Pair], parent: int, owners: Sequence[int | None], places: range
) -> dict[int, tuple[int, int]]:
    """For each child of `parent`, the run with most of its words and none of a sibling's."""
    runs: dict[int, tuple[int, int]] = {}
    scores: dict[int, float] = {}
    current, start, score = NO_PAIR, 0, 0.0
    for at in places:
        if (child := owners[at]) is None:
            continue
        while child != NO_PAIR and pairs[child].parent != parent:
            child = pairs[child].parent
        if child == NO_PAIR:
            score -= _COST_OF_A_STRANGER
            continue
        if child != current or score <= 0:
            current, start, score = child, at, 0.0
        score += 1
        if score > scores.get(child, 0):
            scores[child], runs[child] = score, (start, at)
    return runs


def _tidied(
    words: Sequence[str], start: int, end: int, last: int, taken: set[int]
) -> tuple[int, int]:
    """A pair neither starts with a comma or with 's, nor ends with l'."""
    while start < end and words[start][0] in _CLINGS_LEFT:
        start += 1
    if words[end][-1] in "'’" and len(words[end]) > 1:
        if end < last and end + 1 not in taken:
            taken.add(end := end + 1)
        elif start < end:
            end -= 1
    return start, end
