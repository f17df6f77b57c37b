"""Why a model translated a sentence as it did."""

import dataclasses

from fastsmt.model._explanation_html import as_fragment, as_page
from fastsmt.model._explanation_text import as_text
from fastsmt.model._report import Alternative, Phrase, PhraseReport, Report, RunnerUp


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """What `Model.explain` returns. Print it, or let a notebook display it."""

    source: str
    """The sentence as it was given."""
    text: str
    """Its translation."""
    score: float
    """The sum of the contributions."""
    contributions: dict[str, float]
    """Each feature's values times its weights, by name, largest first, without zeros."""
    descriptions: dict[str, str]
    """What each feature judges, in plain words, by name."""
    confidences: tuple[float, ...]
    """As for a `Hypothesis`: one for each target token."""
    phrases: tuple[Phrase, ...]
    """A (segment, note, examples) for each phrase pair, in target order."""
    alternatives: tuple[tuple[Alternative, ...], ...]
    """For each of the phrases, a (text, share, times) for its next likeliest targets."""
    doubts: tuple[str, ...]
    """For each of the phrases, why it is unsure, or "" if it is not."""
    runners_up: tuple[RunnerUp, ...]
    """A (text, score, differences in the contributions) for each of the next translations."""
    notes: tuple[str, ...]
    """Remarks on the whole sentence."""
    _shown: tuple[PhraseReport, ...]
    _origin: str  # of the text: "model", or else "correction" or "stored", for some of it
    _unshared: tuple[str, ...]  # the fixed penalty for copies would dwarf the other shares

    def __str__(self) -> str:
        return as_text(self._report())

    def __repr__(self) -> str:
        return f"<Explanation of {self.text!r}>"

    def to_html(self) -> str:
        """A whole page, with no scripts and nothing to fetch."""
        return as_page(self._report())

    def _repr_html_(self) -> str:
        return as_fragment(self._report())

    def _report(self) -> Report:
        return Report(
            self.source,
            self.text,
            self.score,
            self.contributions,
            self.descriptions,
            self._shown,
            self.runners_up,
            self.notes,
            self._unshared,
        )
