"""Why a model translated a sentence as it did."""

import bisect
import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_integer
from fastsmt.decoding import Hypothesis, Segment
from fastsmt.decoding._features import Feature, sparse_weights_of
from fastsmt.decoding._settings import MAX_NBEST
from fastsmt.model._evidence import Example, find_examples
from fastsmt.model._explanation_html import as_fragment, as_page
from fastsmt.model._explanation_text import as_text
from fastsmt.text._tokens import split_tokens

if TYPE_CHECKING:
    from fastsmt.model._model import Model

_WORD_TRANSLATIONS = 50  # looked through to tell a copy from a word that translates as itself
_NO_CORPUS = "This model holds no training sentences, so none can be quoted."
_CORRECTION = (
    "This sentence is a learned correction, and comes out as it was typed. "
    "The phrases and scores are those of the search's best derivation."
)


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
    phrases: tuple[Phrase, ...]
    """A (segment, note, examples) for each phrase pair, in target order."""
    runners_up: tuple[RunnerUp, ...]
    """A (text, score, differences in the contributions) for each of the next translations."""
    notes: tuple[str, ...]
    """Remarks on the whole sentence."""
    _unshared: tuple[str, ...]  # the fixed penalty for copies would dwarf the other shares

    def __str__(self) -> str:
        return as_text(self)

    def __repr__(self) -> str:
        return f"<Explanation of {self.text!r}>"

    def to_html(self) -> str:
        """A whole page, with no scripts and nothing to fetch."""
        return as_page(self)

    def _repr_html_(self) -> str:
        return as_fragment(self)


def explain(model: "Model", text: str, runners_up: int, examples: int) -> Explanation:
    runners_up = check_integer("runners_up", runners_up, 0, MAX_NBEST - 1)
    examples = check_integer("examples", examples, 1, 1000)
    best, *others = model.nbest(text, runners_up + 1, distinct=True)
    source = model._paragraphs(Lines.from_strings([text]))
    tokens = source.tokens
    parts = {feature.kind: feature.part for feature in model._features}
    notes = [] if "corpus" in parts else [_NO_CORPUS]
    if "learned" in parts and any(
        each in parts["learned"].corrections for each in (tokens[0], *source.sentences(0))
    ):
        notes.insert(0, _CORRECTION)
    contributions = _contributions(model._features, best)
    return Explanation(
        source=text,
        text=best.text,
        score=best.score,
        contributions=contributions,
        phrases=tuple(_phrases(model, best, tokens, examples)),
        runners_up=tuple(_runner_up(model._features, each, contributions) for each in others),
        notes=tuple(notes),
        _unshared=_copy_penalties(model),
    )


def _contributions(features: Sequence[Feature], hypothesis: Hypothesis) -> dict[str, float]:
    values, totals = hypothesis.features, {}
    for feature in features:
        if feature.kind == "sparse":
            _, weights = sparse_weights_of(features)
            terms = (weights.get(name, 0) * value[0] for name, value in values.items())
        else:
            pairs = zip(feature.weights, values.get(feature.name, ()), strict=True)
            terms = (weight * value for weight, value in pairs)
        totals[feature.name] = math.fsum(terms)
    return _largest_first(totals)


def _runner_up(features: Sequence[Feature], other: Hypothesis, best: dict[str, float]) -> RunnerUp:
    own = _contributions(features, other)
    differences = {name: own.get(name, 0) - best.get(name, 0) for name in own | best}
    return RunnerUp(other.text, other.score, _largest_first(differences))


def _largest_first(amounts: dict[str, float]) -> dict[str, float]:
    ordered = sorted(amounts.items(), key=lambda item: -abs(item[1]))
    return {name: amount for name, amount in ordered if amount}


def _phrases(model: "Model", best: Hypothesis, tokens: Lines, count: int) -> Iterator[Phrase]:
    rewritten, origins = model._engine._rewrite(tokens, ())
    read = split_tokens(rewritten[0])  # what the search saw
    origin = origins.get(0, range(len(read)))
    has_corpus = any(feature.kind == "corpus" for feature in model._features)
    has_copies = _has_copies(model, best)
    for segment in best.segments:
        start, end = segment.source_span
        places = range(bisect.bisect_left(origin, start), bisect.bisect_left(origin, end))
        words, target = [read[at] for at in places], split_tokens(segment.target)
        # The parts of a split word can belong to different phrases, which all span the whole word.
        readings = (
            [read[at] for at in range(first, last + 1)]
            for first in places
            for last in reversed(places)
            if first <= last and (origin[first], origin[last]) == (start, end - 1)
        )
        found = (find_examples(model._features, each, target, count) for each in readings)
        examples = next(filter(None, found), ())
        notes = []
        if " ".join(words) != segment.source:
            notes.append(f"Has an unknown word, so “{' '.join(words)}” stood in.")
        if not target:
            notes.append("Left out.")
        elif has_copies and not examples and _is_copy(model, segment.target, words):
            notes.append("Copied, since the model has no translation of it.")
        elif has_corpus and not examples:
            notes.append("No stored sentence links this pair.")
        yield Phrase(segment, " ".join(notes), examples)


def _copy_penalties(model: "Model") -> tuple[str, ...]:
    return tuple(feature.name for feature in model._features if feature.kind == "unknown-words")


def _has_copies(model: "Model", hypothesis: Hypothesis) -> bool:
    return any(hypothesis.features[name][0] for name in _copy_penalties(model))


def _is_copy(model: "Model", target: str, source: list[str]) -> bool:
    """Whether the word stayed the same, though the tables do not translate it as itself."""
    return target in source and not any(
        each.text.casefold() == target.casefold() and not _has_copies(model, each)
        for each in model.nbest(target, _WORD_TRANSLATIONS)
    )
