"""Working out an explanation."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_integer
from fastsmt.decoding import Hypothesis
from fastsmt.decoding._api import MAX_NBEST, Feature, Request, UnknownWordPenalty
from fastsmt.model._corpus import LinkedText
from fastsmt.model._explaining_phrases import PhraseExplainer
from fastsmt.model._explanation import Explanation
from fastsmt.model._parts import Parts
from fastsmt.model._report import RunnerUp
from fastsmt.translation._api import Translator, prepare, translate

_NO_CORPUS = "This model holds no training sentences, so none can be quoted."
_CORRECTION = "This sentence is a learned correction, and comes out as it was typed. "
_STORED = "This sentence is in the training text, and gets the translation that it has there. "
_OTHERWISE = "The rest shows how the model would translate it otherwise."


class Explainer(NamedTuple):
    translator: Translator
    parts: Parts
    learned: LinkedText | None

    def explain(self, line: Lines, runners_up: int, examples: int) -> Explanation:
        runners_up = check_integer("runners_up", runners_up, 0, MAX_NBEST - 1)
        examples = check_integer("examples", examples, 1, 1000)
        features = self.parts.features
        request = Request(self.parts.search, nbest=runners_up + 1, distinct=True).in_full()
        [only] = translate(self.translator.without_stored(), line, request)
        best, *others = only.hypotheses(features)[0]
        plan, text, origin = prepare(self.translator, line), best.text, "model"
        notes = [] if self.parts.corpus is not None else [_NO_CORPUS]
        if plan.has_stored():
            [given] = translate(self.translator, line, Request(self.parts.search))
            text = given.text[0]
            is_corrected = prepare(self.translator._replace(memory=None), line).has_stored()
            origin = "correction" if is_corrected else "stored"
            notes.insert(0, (_CORRECTION if is_corrected else _STORED) + _OTHERWISE)
        contributions = self._contributions(best)
        explainer = PhraseExplainer(self.translator, self.parts.corpus, self.learned, examples)
        phrases = list(explainer.explain(best, plan))
        return Explanation(
            source=line[0],
            text=text,
            score=best.score,
            contributions=contributions,
            descriptions=_describe(features),
            confidences=best.confidences,
            phrases=tuple(phrase for phrase, _ in phrases),
            alternatives=tuple(tuple(shown.alternatives) for _, shown in phrases),
            doubts=tuple(shown.doubt for _, shown in phrases),
            runners_up=tuple(self._runner_up(each, contributions) for each in others),
            notes=tuple(notes),
            _shown=tuple(shown for _, shown in phrases),
            _origin=origin,
            _unshared=tuple(each.name for each in features if isinstance(each, UnknownWordPenalty)),
        )

    def _contributions(self, hypothesis: Hypothesis) -> dict[str, float]:
        values, features = hypothesis.features, self.parts.features
        return _largest_first(
            {each.name: math.fsum(each.weighted_values(values)) for each in features}
        )

    def _runner_up(self, other: Hypothesis, best: dict[str, float]) -> RunnerUp:
        own = self._contributions(other)
        differences = {name: own.get(name, 0) - best.get(name, 0) for name in own | best}
        return RunnerUp(other.text, other.score, _largest_first(differences))


def _describe(features: Sequence[Feature]) -> dict[str, str]:
    """By name. Where a model has several of a kind, those after the first are numbered."""
    descriptions, seen = {}, Counter[str]()
    for feature in features:
        text = feature.description or feature.name
        seen[text] += 1
        descriptions[feature.name] = text if seen[text] == 1 else f"{text} ({seen[text]})"
    return descriptions


def _largest_first(amounts: dict[str, float]) -> dict[str, float]:
    ordered = sorted(amounts.items(), key=lambda item: -abs(item[1]))
    return {name: amount for name, amount in ordered if amount}
