"""Hypotheses as Python objects."""

import dataclasses
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.text._tokens import split_tokens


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


def hypotheses_of(
    translations: Translations,
    sentence: int,
    source: str,
    finished: Lines,
    columns: Mapping[str, slice],
) -> list[Hypothesis]:
    """The hypotheses for one sentence, given its tokenised `source` and everyone's final text."""
    source_tokens = split_tokens(source)
    hypotheses = []
    for index in range(*translations.offsets[sentence : sentence + 2]):
        target_tokens = split_tokens(translations.text[index])
        values = translations.features[index].tolist()
        spans = translations.segments[slice(*translations.segment_offsets[index : index + 2])]
        links = translations.links[slice(*translations.link_offsets[index : index + 2])]
        features = {name: tuple(values[place]) for name, place in columns.items()}
        if len(translations.events):
            events = Counter(split_tokens(translations.events[index]))
            features |= {name: (float(count),) for name, count in events.items()}
        segments = tuple(
            Segment(
                " ".join(source_tokens[start:end]),
                " ".join(target_tokens[target_start:target_end]),
                (start, end),
                (target_start, target_end),
            )
            for start, end, target_start, target_end, _ in spans.tolist()
        )
        hypotheses.append(
            Hypothesis(
                text=finished[index],
                score=float(translations.scores[index]),
                features=features,
                segments=segments,
                links=tuple(sorted(set(map(tuple, links.tolist())))),
            )
        )
    return hypotheses
