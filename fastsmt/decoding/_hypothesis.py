"""Hypotheses as Python objects."""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from _fastsmt.text.lines import Lines
from fastsmt.decoding._feature import Feature, columns_by_name
from fastsmt.decoding._joining import Found
from fastsmt.text._api import split_tokens


class Segment(NamedTuple):
    """One phrase pair of a translation: its `source` and `target` tokens, and where they stand.

    `source_span` and `target_span` count tokens from 0, and exclude their ends.
    """

    source: str
    target: str
    source_span: tuple[int, int]
    target_span: tuple[int, int]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """One translation of a sentence, and how it came about."""

    text: str
    """The finished translation."""
    score: float
    """The weighted sum of the features."""
    features: dict[str, tuple[float, ...]]
    """Each feature's values, by name, and those of the sparse features that occur."""
    segments: tuple[Segment, ...]
    """The phrase pairs, in target order."""
    links: tuple[tuple[int, int], ...]
    """(source, target) token positions."""
    confidences: tuple[float, ...] = ()
    """For each target token, how far it can be trusted: from 0, as for a copied word, to 1."""


class Translated(NamedTuple):
    """The finished hypotheses for a run of lines."""

    found: Found
    text: Lines  # for each hypothesis
    source: Lines  # the tokens of all the lines, not only these

    def hypotheses(self, features: Sequence[Feature]) -> list[list[Hypothesis]]:
        """Those of each line, if they were requested in full."""
        columns, offsets = columns_by_name(features), self.found.translations.offsets.tolist()
        return [
            [self._hypothesis(index, source, columns) for index in range(*indices)]
            for line, indices in zip(self.found.lines, pairwise(offsets), strict=True)
            for source in [split_tokens(self.source[line])]
        ]

    def _hypothesis(
        self, index: int, source: list[str], columns: Mapping[str, slice]
    ) -> Hypothesis:
        translations = self.found.translations
        target = split_tokens(translations.text[index])
        values = translations.features[index].tolist()
        features = {name: tuple(values[place]) for name, place in columns.items()}
        if len(translations.events):
            events = Counter(split_tokens(translations.events[index]))
            features |= {name: (float(count),) for name, count in events.items()}
        segments = tuple(
            Segment(
                " ".join(source[start:end]),
                " ".join(target[target_start:target_end]),
                (start, end),
                (target_start, target_end),
            )
            for start, end, target_start, target_end, _ in translations.segments_of(index)
        )
        return Hypothesis(
            text=self.text[index],
            score=float(translations.scores[index]),
            features=features,
            segments=segments,
            links=tuple(sorted({(one, other) for one, other in translations.links_of(index)})),
            confidences=self.found.confidences[index] if self.found.confidences else (),
        )
