"""What the page shows of a line: its translation, cut into phrases with their evidence."""

import difflib
from collections.abc import Sequence

from fastsmt.model import Model

LONGEST_REVIEWED = 10_000  # characters
_MOST_COMPARED = 300  # phrases of a line


def review(model: Model, line: str) -> dict[str, object]:
    """`parts` make up the text. Those that are phrases say more."""
    explanation = model.explain(line, runners_up=0)
    text, phrases = explanation.text, explanation._shown
    is_stored = explanation._origin != "model"
    spans = [] if is_stored else _locate([each.target for each in phrases[:_MOST_COMPARED]], text)
    parts, done = list[dict[str, object]](), 0
    for phrase, span in zip(phrases, spans, strict=False):
        if span is None:
            continue
        details = {
            "source": phrase.source,
            "doubt": phrase.doubt,
            "note": f"{phrase.note} {phrase.record()}".strip(),
            "alternatives": [each._asdict() for each in phrase.alternatives],
            "examples": [each._asdict() for each in phrase.quotes],
        }
        parts += [{"text": text[done : span[0]]}, {"text": text[span[0] : span[1]], **details}]
        done = span[1]
    return {
        "source": line,
        "text": text,
        "origin": explanation._origin,
        "parts": [*parts, {"text": text[done:]}],
    }


def _locate(targets: Sequence[str], text: str) -> list[tuple[int, int] | None]:
    """Where each phrase is in the finished text, which has other spaces and capitals, and tags."""
    ours = [
        (at, letter.lower())
        for at, target in enumerate(targets)
        for letter in target
        if letter != " "
    ]
    theirs = [(at, letter.lower()) for at, letter in enumerate(text) if not letter.isspace()]
    one, other = ([letter for _, letter in each] for each in (ours, theirs))
    matcher = difflib.SequenceMatcher(None, one, other, autojunk=len(other) > 1000)
    blocks = [(0, 0, len(one))] if one == other else matcher.get_matching_blocks()
    spans: list[tuple[int, int] | None] = [None] * len(targets)
    for first, start, size in blocks:
        for (phrase, _), (at, _) in zip(
            ours[first : first + size], theirs[start : start + size], strict=True
        ):
            spans[phrase] = (spans[phrase] or (at,))[0], at + 1
    return spans
