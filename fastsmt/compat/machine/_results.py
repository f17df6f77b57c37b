"""Hypotheses as machine.py's results and word graphs."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from machine.annotations import Range
from machine.translation import (
    Phrase,
    TranslationResult,
    TranslationSources,
    WordAlignmentMatrix,
    WordGraph,
    WordGraphArc,
)

from fastsmt.decoding import Hypothesis, Segment


class Finished(NamedTuple):
    hypothesis: Hypothesis
    tokens: Sequence[str]  # of its text, in their final case

    @property
    def sources(self) -> list[TranslationSources]:
        """A word that was copied comes from nowhere."""
        kinds = TranslationSources.NONE, TranslationSources.SMT
        return [kinds[each > 0] for each in self.hypothesis.confidences]

    @property
    def segments(self) -> list[Segment]:
        """Less those of words that were left out: machine.py cannot correct an empty phrase."""
        return [each for each in self.hypothesis.segments if each.target]

    def result(self, source: Sequence[str], text: str) -> TranslationResult:
        hypothesis, confidences = self.hypothesis, self.hypothesis.confidences
        return TranslationResult(
            text,
            source,
            self.tokens,
            confidences,
            statistics.fmean(confidences or [0]),
            self.sources,
            WordAlignmentMatrix.from_word_pairs(len(source), len(self.tokens), hypothesis.links),
            [
                Phrase(Range.create(*each.source_span), each.target_span[1])
                for each in self.segments
            ],
        )

    def arc(self, segment: Segment, states: tuple[int, int], score: float) -> WordGraphArc:
        (first, stop), words = segment.source_span, slice(*segment.target_span)
        links = [
            (one - first, other - words.start)
            for one, other in self.hypothesis.links
            if first <= one < stop and words.start <= other < words.stop
        ]
        return WordGraphArc(
            *states,
            score,
            self.tokens[words],
            WordAlignmentMatrix.from_word_pairs(stop - first, words.stop - words.start, links),
            Range.create(first, stop),
            self.sources[words],
            self.hypothesis.confidences[words],
        )


def word_graph(source: Sequence[str], best_first: Sequence[Finished]) -> WordGraph:
    """A tree of their phrases. The arcs up to a state add up to the best score through it."""
    states: dict[tuple[int, Segment], int] = {}
    scores, arcs, finals = [0.0], list[WordGraphArc](), list[int]()
    for each in best_first:
        state = 0
        for segment in each.segments:
            if (following := states.setdefault((state, segment), len(scores))) == len(scores):
                scores.append(each.hypothesis.score)
                arcs.append(each.arc(segment, (state, following), scores[-1] - scores[state]))
            state = following
        finals += [state] * bool(state)
    return WordGraph(source, arcs, finals)
