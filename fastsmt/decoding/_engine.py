"""Runs the compiled decoder on threads."""

import bisect
import os
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from _fastsmt.decoding.options import OptionCache
from _fastsmt.decoding.results import Translations
from _fastsmt.decoding.scoring import Constraints
from _fastsmt.decoding.worker import Worker
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.decoding._fallback import Fallback
from fastsmt.decoding._features import Feature, build_scorer, phrase_tables_of
from fastsmt.decoding._glossary import Term
from fastsmt.decoding._settings import Request, SearchSettings, core_settings

Result = TypeVar("Result")

_CACHE_BYTES = 128 << 20
_CHUNK_SENTENCES = 16
_CHUNK_HYPOTHESES = 2000  # wide searches get smaller chunks, so that Ctrl-C is noticed soon
_SENTENCE_BYTES = 256  # a line counts as one more sentence for each time that it has these
_REUSABLE_BYTES = 1 << 14  # a worker that has seen more text at once has grown, and is let go


class Engine:
    """Features with fixed weights, and the caches that depend on them. Safe on any thread."""

    def __init__(self, features: Sequence[Feature], *, checked: bool = False) -> None:
        """Features that are known to be sound are compiled only when first used."""
        self.features = tuple(features)
        self._scorer = None if checked else build_scorer(self.features)
        self._cache = OptionCache()
        self._process = os.getpid()
        self._idle: list[Worker] = []

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Engine, (self.features,)

    @property
    def source_words(self) -> Vocabulary:
        """Those of the training text."""
        return phrase_tables_of(self.features)[0]._table.source_vocabulary

    def decode(
        self,
        tokens: Lines,
        search: SearchSettings,
        request: Request,
        finish: Callable[[Translations, int], Result],
        threads: int,
        constraints: Constraints | None = None,
        terms: Sequence[Term] = (),
    ) -> Iterator[Result]:
        """Yield `finish(translations, first line)` for each chunk of lines, in order."""
        if self._process != os.getpid():  # a fork may have copied the cache while it was locked
            self._cache, self._process = OptionCache(), os.getpid()
        settings = core_settings(search, request)
        origins: dict[int, list[int]] = {}
        scorer = self._scorer = self._scorer or build_scorer(self.features)
        if constraints is None:  # a constraints counts the given tokens, which must then stay
            tokens, origins = self._rewrite(tokens, terms)
            constraints = self._demand(tokens, terms, origins) if terms else Constraints()
        size = max(1, min(_CHUNK_SENTENCES, _CHUNK_HYPOTHESES // max(search.beam, request.nbest)))

        def work(span: tuple[int, int]) -> Result:
            start, stop = span
            if self._cache.size > _CACHE_BYTES:
                self._cache = OptionCache()  # the old one lasts while other threads still use it
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = Worker()
            translations = worker.translate(
                scorer, self._cache, tokens, constraints, start, stop, settings
            )
            if tokens.offsets[stop] - tokens.offsets[start] < _REUSABLE_BYTES:
                self._idle.append(worker)
            if request.with_segments or request.with_links:
                _restore_positions(translations, start, origins)
            return finish(translations, start)

        edges = _chunk_edges(tokens, size)
        return map_in_order(work, pairwise(edges), min(threads, len(edges) - 1))

    def _rewrite(self, tokens: Lines, terms: Sequence[Term]) -> tuple[Lines, dict[int, list[int]]]:
        parts = {feature.kind: feature.part for feature in self.features}
        if "fallback" not in parts:
            return tokens, {}
        others = phrase_tables_of(self.features)[1:]
        if "learned" in parts:
            others.append(parts["learned"].models.table)
        protected = {(term.line, at) for term in terms for at in range(term.start, term.end)}
        fallback: Fallback = parts["fallback"]
        return fallback.rewrite(tokens, others, protected)

    def _demand(
        self, tokens: Lines, terms: Sequence[Term], origins: dict[int, list[int]]
    ) -> Constraints:
        from _fastsmt.decoding.suggestions import Suggestions

        spans = []
        for line, start, end, *_ in terms:
            shift = bisect.bisect_left(origins[line], start) - start if line in origins else 0
            spans.append((line, start + shift, end + shift))
        targets = Lines.from_strings(term.tokens for term in terms)
        scores = np.zeros((len(terms), phrase_tables_of(self.features)[0].score_count))
        return Suggestions(
            tokens,
            spans,
            targets,
            scores,
            [],
            exclusive=True,
            place=lambda line: f"line {line + 1}",
        )


def _chunk_edges(tokens: Lines, size: int) -> list[int]:
    """Where each run of about `size` sentences starts, and where the last ends."""
    if len(tokens) <= 1:
        return list(range(len(tokens) + 1))
    sentences = 1 + np.diff(tokens.offsets) // _SENTENCE_BYTES
    chunks = (sentences.cumsum() - sentences) // size
    return [*np.flatnonzero(np.diff(chunks, prepend=-1)).tolist(), len(tokens)]


def _restore_positions(
    translations: Translations, first: int, origins: dict[int, list[int]]
) -> None:
    """Make spans and links count the tokens that were given, not their stand-ins."""
    for index in range(len(translations.offsets) - 1):
        if first + index in origins:
            origin = np.array(origins[first + index], np.int32)
            hypotheses = translations.offsets[index : index + 2]
            spans = translations.segments[slice(*translations.segment_offsets[hypotheses])]
            spans[:, 0], spans[:, 1] = origin[spans[:, 0]], origin[spans[:, 1] - 1] + 1
            links = translations.links[slice(*translations.link_offsets[hypotheses])]
            links[:, 0] = origin[links[:, 0]]
