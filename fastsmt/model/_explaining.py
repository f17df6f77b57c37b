"""Working out an explanation."""

import bisect
import math
from collections.abc import Iterator
from typing import NamedTuple

from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_integer
from fastsmt.decoding import Hypothesis
from fastsmt.decoding._api import MAX_NBEST, Request, UnknownWordPenalty
from fastsmt.model._corpus import LinkedText
from fastsmt.model._evidence import find_examples
from fastsmt.model._explanation import Explanation
from fastsmt.model._parts import Parts
from fastsmt.model._report import Phrase, RunnerUp
from fastsmt.text._api import split_tokens
from fastsmt.translation._api import Plan, Translator, prepare, translate

_WORD_TRANSLATIONS = 50  # looked through to tell a copy from a word that translates as itself
_NO_CORPUS = "This model holds no training sentences, so none can be quoted."
_CORRECTION = (
    "This sentence is a learned correction, and comes out as it was typed. "
    "The phrases and scores are those of the search's best derivation."
)


class Explainer(NamedTuple):
    translator: Translator
    parts: Parts
    learned: LinkedText | None

    def explain(self, line: Lines, runners_up: int, examples: int) -> Explanation:
        runners_up = check_integer("runners_up", runners_up, 0, MAX_NBEST - 1)
        examples = check_integer("examples", examples, 1, 1000)
        best, *others = self._nbest(line, runners_up + 1, distinct=True)
        plan = prepare(self.translator, line)
        notes = [] if self.parts.corpus is not None else [_NO_CORPUS]
        if plan.stored or any(each.stored for own in plan.lines.values() for each in own.sentences):
            notes.insert(0, _CORRECTION)
        contributions = self._contributions(best)
        return Explanation(
            source=line[0],
            text=best.text,
            score=best.score,
            contributions=contributions,
            phrases=tuple(self._phrases(best, plan, examples)),
            runners_up=tuple(self._runner_up(each, contributions) for each in others),
            notes=tuple(notes),
            _unshared=self._copy_penalties(),
        )

    def _nbest(self, line: Lines, count: int, *, distinct: bool = False) -> list[Hypothesis]:
        request = Request(self.parts.search, nbest=count, distinct=distinct).in_full()
        [only] = translate(self.translator, line, request)
        return only.hypotheses(self.parts.features)[0]

    def _contributions(self, hypothesis: Hypothesis) -> dict[str, float]:
        values, features = hypothesis.features, self.parts.features
        return _largest_first(
            {each.name: math.fsum(each.weighted_values(values)) for each in features}
        )

    def _runner_up(self, other: Hypothesis, best: dict[str, float]) -> RunnerUp:
        own = self._contributions(other)
        differences = {name: own.get(name, 0) - best.get(name, 0) for name in own | best}
        return RunnerUp(other.text, other.score, _largest_first(differences))

    def _phrases(self, best: Hypothesis, plan: Plan, count: int) -> Iterator[Phrase]:
        read, origin = plan.query.as_searched(0)
        corpus, has_copies = self.parts.corpus, self._has_copies(best)
        for segment in best.segments:
            start, end = segment.source_span
            places = range(bisect.bisect_left(origin, start), bisect.bisect_left(origin, end))
            words, target = [read[at] for at in places], split_tokens(segment.target)
            # The parts of a split word can be in different phrases, which all span the whole word.
            readings = (
                read[first : last + 1]
                for first in places
                for last in reversed(places)
                if first <= last and (origin[first], origin[last]) == (start, end - 1)
            )
            found = (find_examples(corpus, self.learned, each, target, count) for each in readings)
            examples = next(filter(None, found), ())
            notes = []
            if " ".join(words) != segment.source:
                notes.append(f"Has an unknown word, so “{' '.join(words)}” stood in.")
            if not target:
                notes.append("Left out.")
            elif has_copies and not examples and self._is_copy(segment.target, words):
                notes.append("Copied, since the model has no translation of it.")
            elif corpus is not None and not examples:
                notes.append("No stored sentence links this pair.")
            yield Phrase(segment, " ".join(notes), examples)

    def _copy_penalties(self) -> tuple[str, ...]:
        features = self.parts.features
        return tuple(each.name for each in features if isinstance(each, UnknownWordPenalty))

    def _has_copies(self, hypothesis: Hypothesis) -> bool:
        return any(hypothesis.features[name][0] for name in self._copy_penalties())

    def _is_copy(self, target: str, source: list[str]) -> bool:
        """Whether the word stayed the same, though the tables do not translate it as itself."""
        return target in source and not any(
            each.text.casefold() == target.casefold() and not self._has_copies(each)
            for each in self._nbest(Lines.from_strings([target]), _WORD_TRANSLATIONS)
        )


def _largest_first(amounts: dict[str, float]) -> dict[str, float]:
    ordered = sorted(amounts.items(), key=lambda item: -abs(item[1]))
    return {name: amount for name, amount in ordered if amount}
