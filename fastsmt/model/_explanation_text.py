"""An explanation as plain text."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastsmt.model._evidence import Marked
    from fastsmt.model._explanation import Explanation, RunnerUp

_REASONS = 3  # features named for each runner-up
_CONTROLS = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")


def as_text(explanation: "Explanation") -> str:
    return "\n".join(printable(line).rstrip() for line in _text_lines(explanation))


def _text_lines(explanation: "Explanation") -> Iterator[str]:
    yield from (explanation.source, explanation.text)
    for note in explanation.notes:
        yield from ("", note)
    yield from ("", "Phrases, in the order of the translation")
    for number, (segment, note, examples) in enumerate(explanation.phrases, 1):
        start, end = segment.source_span
        place = f"word {end}" if end == start + 1 else f"words {start + 1}-{end}"
        yield f"{number:3}. {segment.source} -> {segment.target}  ({place})"
        if note:
            yield f"     {note}"
        for source, target, learned in examples:
            yield f"     {'learned' if learned else 'trained'}: {_bracketed(source)}"
            yield f"              {_bracketed(target)}"
    yield from ("", f"Score {explanation.score:.3f}, by feature")
    shares = feature_shares(explanation)
    for name, amount in explanation.contributions.items():
        yield f"  {name:22}{amount:+10.3f}" + (f"{shares[name]:6.0%}" if name in shares else "")
    if explanation.runners_up:
        yield from ("", "Runners-up, and what sets them apart")
    for other in explanation.runners_up:
        yield f"{other.score - explanation.score:+9.3f}  {other.text}"
        yield f"{'':11}{main_reasons(other)}"


def _bracketed(marked: "Marked") -> str:
    return f"{marked.before} [{marked.phrase}] {marked.after}".strip()


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def feature_shares(explanation: "Explanation") -> dict[str, float]:
    """Contributions have either sign, so a share is of the sum of their sizes."""
    amounts = explanation.contributions
    sizes = {name: abs(amounts[name]) for name in amounts if name not in explanation._unshared}
    return {name: size / sum(sizes.values()) for name, size in sizes.items()}


def main_reasons(other: "RunnerUp") -> str:
    largest = islice(other.differences.items(), _REASONS)
    return ", ".join(f"{name} {amount:+.3f}" for name, amount in largest)
