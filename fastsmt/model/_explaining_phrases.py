"""Working out where each phrase of a translation came from, and what else it could have been."""

import bisect
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fastsmt.decoding import Hypothesis, Segment
from fastsmt.decoding._api import SearchedLine, forward_probability
from fastsmt.model._corpus import LinkedText, TrainingText
from fastsmt.model._evidence import find_examples
from fastsmt.model._readable import readable_phrase, readable_sentence
from fastsmt.model._report import Alternative, Example, Phrase, PhraseReport
from fastsmt.phrases import PhrasePair
from fastsmt.text._api import split_tokens
from fastsmt.translation._api import LinePlan, Plan, Translator

_ALTERNATIVES = 4
_UNSURE = 0.4  # below this confidence, about half of the words are not in the reference
_FEW = 3  # times seen
_USUAL = 0.5  # of a phrase's translations
_COPIED = "Copied, since the model has no translation of it."
_LEFT_OUT = "Left out."


class _Searched(NamedTuple):
    """A segment as the search saw it."""

    phrases: list[list[str]]  # that its source can have been
    target: str
    stand_in: str  # the tokens, if they replaced an unknown word


def _as_searched(segment: Segment, plan: Plan) -> _Searched:
    """The only place here that knows how the searched tokens differ from the line's own."""
    line, source = SearchedLine(plan.query, 0), split_tokens(plan.cut.tokens[0])
    own = plan.lines.get(0) or LinePlan(source, range(len(source)), [])
    start, end = (bisect.bisect_left(own.origins, at) for at in segment.source_span)
    classes = {
        source[own.origins[at]]: own.words[at] for at in range(start, end) if at in own.slots
    }
    target = " ".join(classes.get(word, word) for word in split_tokens(segment.target))
    tokens = line.tokens(start, end)
    stand_in = "" if tokens == own.words[start:end] else " ".join(tokens)
    return _Searched(list(line.phrases(start, end)), target, stand_in)


class PhraseExplainer(NamedTuple):
    translator: Translator
    corpus: TrainingText | None
    learned: LinkedText | None
    examples: int

    def explain(self, best: Hypothesis, plan: Plan) -> Iterator[tuple[Phrase, PhraseReport]]:
        """Each phrase as tokens, and as it is shown."""
        for segment in best.segments:
            confidences = best.confidences[slice(*segment.target_span)]
            yield self._explain(segment, _as_searched(segment, plan), confidences)

    def _explain(
        self, segment: Segment, searched: _Searched, confidences: Sequence[float]
    ) -> tuple[Phrase, PhraseReport]:
        source, target = self.translator.source, self.translator.target
        words = split_tokens(segment.target)
        phrase, translations = self._find_pair(searched.phrases, searched.target)
        chosen = translations.pop(searched.target, None)
        pair = phrase, split_tokens(searched.target)
        examples = find_examples(self.corpus, self.learned, *pair, self.examples)
        notes = []
        if searched.stand_in:
            stand_in = readable_phrase(source, searched.stand_in)
            notes.append(f"Has an unknown word, so “{stand_in}” stood in.")
        if not words:
            notes.append(_LEFT_OUT)
        elif chosen is None and not any(confidences):
            notes.append(_COPIED)
        is_certain = set(confidences) == {1}
        doubt = "" if is_certain else " ".join(notes) or self._doubt(words, confidences, chosen)
        if words and chosen and self.corpus is not None and not examples:
            notes.append("No stored sentence links this pair.")
        others = sorted(translations.values(), key=lambda each: -each.share)[:_ALTERNATIVES]
        shown = PhraseReport(
            readable_phrase(source, segment.source),
            readable_phrase(target, segment.target),
            segment.source_span,
            " ".join(notes),
            doubt,
            chosen,
            [each._replace(text=readable_phrase(target, each.text)) for each in others],
            [
                Example(readable_sentence(source, one), readable_sentence(target, other), learned)
                for one, other, learned in examples
            ],
        )
        return Phrase(segment, shown.note, examples), shown

    def _find_pair(
        self, phrases: list[list[str]], target: str
    ) -> tuple[list[str], dict[str, Alternative]]:
        """The first of the source phrases that translates as `target`, and all its translations."""
        for phrase in phrases:
            translations: dict[str, Alternative] = {}
            for table in self.translator.engine.tables:  # the main one comes first, and wins
                for pair in table.lookup(" ".join(phrase)):
                    translations.setdefault(pair.target, _as_alternative(pair))
            if target in translations:
                return phrase, translations
        return [], {}

    def _doubt(
        self, words: list[str], confidences: Sequence[float], chosen: Alternative | None
    ) -> str:
        weak = [word for word, value in zip(words, confidences, strict=True) if value < _UNSURE]
        if not weak:
            return ""
        if chosen and 0 < chosen.times <= _FEW:
            reason = "this translation of the phrase was seldom seen"
        elif chosen and chosen.share < _USUAL:
            reason = "the phrase is more often translated in other ways"
        else:
            reason = "other wordings score almost as well"
        listed = ", ".join(f"“{readable_phrase(self.translator.target, each)}”" for each in weak)
        return f"Check {listed}: {reason}."


def _as_alternative(pair: PhrasePair) -> Alternative:
    """By its counts if it has any: smoothed, the only translation of a rare word might show 7%."""
    _, of_source, times = pair.counts
    share = times / of_source if 0 < times <= of_source else forward_probability(pair.scores)
    return Alternative(pair.target, share, times)
