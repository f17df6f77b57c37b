"""The parts of an explanation, and what its text and its page both show of them."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from fastsmt.decoding import Segment

_REASONS = 3  # features named for each runner-up
_CONTROLS = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")


class Marked(NamedTuple):
    """A tokenised sentence, cut into a `phrase` and what comes `before` and `after` it."""

    before: str
    phrase: str
    after: str


class Example(NamedTuple):
    """A sentence pair in which two phrases are linked to each other, and to nothing else.

    `source` and `target` are its sides. `learned` says whether it was added after training.
    """

    source: Marked
    target: Marked
    learned: bool


class Phrase(NamedTuple):
    """A chosen `segment`, a `note` on it if it is unusual, and `examples` of its use."""

    segment: Segment
    note: str
    examples: tuple[Example, ...]


class RunnerUp(NamedTuple):
    """Another translation's `text` and `score`.

    `differences` has its weighted features less the best's, by name, largest first.
    """

    text: str
    score: float
    differences: dict[str, float]


class Report(NamedTuple):
    """The fields of an `Explanation`."""

    source: str
    text: str
    score: float
    contributions: dict[str, float]
    phrases: Sequence[Phrase]
    runners_up: Sequence[RunnerUp]
    notes: Sequence[str]
    unshared: Sequence[str]

    def feature_shares(self) -> dict[str, float]:
        """Contributions have either sign, so a share is of the sum of their sizes."""
        amounts = self.contributions
        sizes = {name: abs(amounts[name]) for name in amounts if name not in self.unshared}
        return {name: size / sum(sizes.values()) for name, size in sizes.items()}


def main_reasons(other: RunnerUp) -> str:
    largest = islice(other.differences.items(), _REASONS)
    return ", ".join(f"{name} {amount:+.3f}" for name, amount in largest)


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)
