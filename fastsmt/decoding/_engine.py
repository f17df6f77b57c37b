"""Runs the compiled search on threads."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from _fastsmt.decoding.options import OptionCache
from _fastsmt.decoding.results import Translations
from _fastsmt.decoding.scoring import Constraints, Scorer
from _fastsmt.decoding.worker import Worker
from _fastsmt.decoding.zones import Zones
from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.decoding._feature import Feature, TableSummary, check_weights
from fastsmt.decoding._joining import Found, whole_lines
from fastsmt.decoding._query import Query
from fastsmt.decoding._settings import Request, core_settings
from fastsmt.phrases import PhraseTable

if TYPE_CHECKING:
    from fastsmt.decoding._confidence import ConfidenceEstimator

_CACHE_BYTES = 128 << 20
_CHUNK_SENTENCES = 16
_CHUNK_HYPOTHESES = 2000  # wide searches get smaller chunks, so that Ctrl-C is noticed soon
_SENTENCE_BYTES = 256  # a line counts as one more sentence for each time that it has these
_REUSABLE_BYTES = 1 << 14  # a worker that has seen more text at once has grown, and is let go


class Engine:
    """Features with fixed weights, and the caches that depend on them. Safe on any thread."""

    def __init__(self, features: Sequence[Feature], letter_signs: str | None = None) -> None:
        """Unless `letter_signs` is None, no pair is used that loses or invents digits or code.

        It has the signs that are no mark of code after a letter, with 0 for the digits.
        """
        self.features, self._letter_signs = tuple(features), letter_signs
        self.tables = [table for feature in features for table in feature.phrase_tables()]
        if not self.tables:
            raise InputError("a model needs a phrase table")
        self.summary = _summarize(self.tables)
        self._scorer = _compile(self.features, self.summary, letter_signs)
        self._cache, self._process = OptionCache(), os.getpid()
        self._idle: list[Worker] = []
        self._confidence: ConfidenceEstimator | None = None  # made on first use

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Engine, (self.features, self._letter_signs)

    def with_feature(self, feature: Feature) -> "Engine":
        return Engine([*self.features, feature], self._letter_signs)

    def search(self, query: Query, request: Request) -> Iterator[Found]:
        """The hypotheses for each run of whole lines, in order."""
        found = whole_lines(self._search_query(query, request), query, request)
        if not request.with_confidences:
            return found
        from fastsmt.decoding._confidence import ConfidenceEstimator, rivals_request

        self._confidence = self._confidence or ConfidenceEstimator(self.features, self.tables)
        rivals = self._search_query(query, rivals_request(request))
        return self._confidence.add_to(found, rivals, query)

    def _search_query(self, query: Query, request: Request) -> Iterator[Found]:
        """The hypotheses for each chunk of the pieces, with the positions that were given."""
        chunks = self.search_pieces(
            query.pieces, self._forced_terms(query), request, _zones(query), query.traced
        )
        if query.origins:
            chunks = (_restore_positions(chunk, query.origins) for chunk in chunks)
        return chunks

    def search_pieces(
        self,
        pieces: Lines,
        constraints: Constraints,
        request: Request,
        zones: Zones | None = None,
        traced: bytes = b"",
    ) -> Iterator[Found]:
        """The hypotheses for each chunk of the pieces, in order."""
        if self._process != os.getpid():  # a fork may have copied the cache while it was locked
            self._cache, self._process = OptionCache(), os.getpid()
        settings, width = core_settings(request), max(request.search.beam, request.nbest)

        limits = zones or Zones({}, 0)

        def work(span: tuple[int, int]) -> Found:
            start, stop = span
            if self._cache.size > _CACHE_BYTES:
                self._cache = OptionCache()  # the old one lasts while other threads still use it
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = Worker()
            translations = worker.translate(
                self._scorer,
                self._cache,
                pieces,
                constraints,
                limits,
                start,
                stop,
                settings,
                traced,
            )
            if pieces.offsets[stop] - pieces.offsets[start] < _REUSABLE_BYTES:
                self._idle.append(worker)
            return Found(start, translations)

        edges = _chunk_edges(pieces, max(1, min(_CHUNK_SENTENCES, _CHUNK_HYPOTHESES // width)))
        return map_in_order(work, pairwise(edges), min(request.threads, len(edges) - 1))

    def _forced_terms(self, query: Query) -> Constraints:
        terms = [(piece, term) for piece, each in query.demands.items() for term in each.terms]
        if not terms:
            return Constraints()
        from _fastsmt.decoding.suggestions import Suggestions

        spans = [(at, query.moved(at, term.start), query.moved(at, term.end)) for at, term in terms]
        return Suggestions(
            query.pieces,
            spans,
            Lines.from_strings(term.tokens for _, term in terms),
            np.zeros((len(spans), self.tables[0].score_count)),
            [],
            exclusive=True,
            place=lambda line: f"line {line + 1}",
        )


def _zones(query: Query) -> Zones:
    spans = {
        piece: [
            (query.moved(piece, start), query.moved(piece, end))
            for start, end in [*zones, *zip(ordered, ordered, strict=True)]
        ]
        for piece, (_, zones, ordered) in query.demands.items()
        if zones or ordered
    }
    return Zones(spans, len(query.pieces))


def _summarize(tables: Sequence[PhraseTable]) -> TableSummary:
    vocabulary = tables[0]._table.target_vocabulary
    for table in tables[1:]:
        words = Lines.from_strings(table._table.target_vocabulary)
        vocabulary = Corpus.encode(words, vocabulary).vocabulary
    types = {table.reordering_type for table in tables} - {None}
    if len(types) > 1:
        raise InputError("the phrase tables have different kinds of reordering scores")
    return TableSummary(vocabulary, types.pop() if types else None)


def _compile(features: Sequence[Feature], tables: TableSummary, letter_signs: str | None) -> Scorer:
    names, classes = Counter(each.name for each in features), Counter(map(type, features))
    scorers = []
    weights: list[float] = []
    for feature in features:
        if names[feature.name] > 1:
            raise InputError(f"two features are named {feature.name}")
        if classes[type(feature)] > 1 and not feature.repeatable:
            raise InputError(f"a model can have only one {feature.kind} feature")
        scorers.append(scorer := feature.scorer(tables))
        if len(feature.weights) != scorer.size:
            raise InputError(
                f"{feature.name} takes {scorer.size} weights, not {len(feature.weights)}"
            )
        weights.extend(check_weights(feature.name, feature.weights))
    return Scorer(scorers, weights, tables.vocabulary, letter_signs)


def _chunk_edges(tokens: Lines, size: int) -> list[int]:
    """Where each run of about `size` sentences starts, and where the last ends."""
    if len(tokens) <= 1:
        return list(range(len(tokens) + 1))
    sentences = 1 + np.diff(tokens.offsets) // _SENTENCE_BYTES
    chunks = (sentences.cumsum() - sentences) // size
    return [*np.flatnonzero(np.diff(chunks, prepend=-1)).tolist(), len(tokens)]


def _restore_positions(chunk: Found, origins: Mapping[int, Sequence[int]]) -> Found:
    """Make spans and links count the tokens that were given, not their stand-ins."""
    translations: Translations = chunk.translations
    for index, piece in enumerate(chunk.lines):
        if piece in origins:
            origin = np.array(origins[piece], np.int32)
            hypotheses = translations.offsets[index : index + 2]
            spans = translations.segments[slice(*translations.segment_offsets[hypotheses])]
            spans[:, 0], spans[:, 1] = origin[spans[:, 0]], origin[spans[:, 1] - 1] + 1
            links = translations.links[slice(*translations.link_offsets[hypotheses])]
            links[:, 0] = origin[links[:, 0]]
    return chunk
