"""The parts of an explanation, and what its text and its page both show of them."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from fastsmt.decoding import Segment

_REASONS = 3  # features named for each runner-up
_CONTROLS = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")


NOTHING_UNSURE = "No word stands out as unsure."


class _Headings(NamedTuple):
    unsure: str = "What is unsure"
    others: str = "Other translations of the sentence"
    phrases: str = "Where each phrase came from"
    score: str = "How the score adds up"
    gaps: str = "How far the other translations are behind"


HEADINGS = _Headings()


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


class Alternative(NamedTuple):
    """A translation of a source phrase.

    It has its `text`, its `share` of that phrase's translations, and the `times` that the pair
    was seen, which is 0 if the table does not say.
    """

    text: str
    share: float
    times: float


class PhraseReport(NamedTuple):
    """What is shown of a `Phrase`, all as readable text."""

    source: str
    target: str
    source_span: tuple[int, int]
    note: str
    doubt: str  # why it is unsure, if it is
    chosen: Alternative | None  # if a table has the pair
    alternatives: Sequence[Alternative]
    quotes: Sequence[Example]

    def record(self) -> str:
        """How usual the chosen translation is."""
        if self.chosen is None:
            return ""
        share = f"{percentage(self.chosen.share)} of this phrase's translations"
        if not (count := round(self.chosen.times)):
            return f"This is {share}."
        return f"Seen {'once' if count == 1 else f'{count:,} times'}: {share}."


class Report(NamedTuple):
    """What the text and the page show of an `Explanation`."""

    source: str
    text: str
    score: float
    contributions: dict[str, float]
    descriptions: dict[str, str]
    phrases: Sequence[PhraseReport]
    runners_up: Sequence[RunnerUp]
    notes: Sequence[str]
    unshared: Sequence[str]

    def feature_shares(self) -> dict[str, float]:
        """Contributions have either sign, so a share is of the sum of their sizes."""
        amounts = self.contributions
        sizes = {name: abs(amounts[name]) for name in amounts if name not in self.unshared}
        return {name: size / sum(sizes.values()) for name, size in sizes.items()}

    def main_weakness(self, other: RunnerUp) -> str:
        losses = (name for name, amount in other.differences.items() if amount < 0)
        name = next(losses, None)
        return (
            f"Ranked lower mainly for: {self.descriptions[name]}." if name else "Scores the same."
        )

    def main_differences(self, other: RunnerUp) -> str:
        largest = islice(other.differences.items(), _REASONS)
        return ", ".join(f"{self.descriptions[name]} {amount:+.3f}" for name, amount in largest)


def percentage(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)
