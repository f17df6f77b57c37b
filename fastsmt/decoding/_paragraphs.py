"""Lines of several sentences: each is searched alone, and the results are joined."""

import bisect
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from _fastsmt.decoding.results import Translations
from _fastsmt.text.casing import inner_stops, respell_first_words
from _fastsmt.text.lines import Lines
from fastsmt.decoding._engine import Engine, Result
from fastsmt.decoding._glossary import Glossary, Term
from fastsmt.decoding._joining import Pieces, whole_lines
from fastsmt.decoding._settings import Request, SearchSettings
from fastsmt.text import Tokenizer
from fastsmt.text._sentences import PAUSES, sentence_starts
from fastsmt.text._tokens import split_tokens

LONGEST_PIECE = 1000  # tokens in one search, which nothing can interrupt
_CUT_WINDOW = 100  # longer than any term


class Paragraphs(NamedTuple):
    """Tokenised lines, and what is known of their parts."""

    tokens: Lines
    terms: Mapping[int, Sequence[Term]]  # by line, in order
    starts: Mapping[int, Sequence[int]]  # by line, the position of each sentence but the first
    tokenizer: Tokenizer

    def sentences(self, line: int) -> list[str]:
        """The tokens of each sentence of a line, as they would be on a line of their own."""
        return list(self._cut(line, self.starts.get(line, ())))

    def excerpt(self, line: int, first: int, stop: int) -> "Paragraphs":
        """One line, made of these sentences of a line."""
        sentences = self.sentences(line)
        edges = np.cumsum([0, *(len(split_tokens(each)) for each in sentences)]).tolist()
        start, end = edges[first], edges[stop]
        terms = [
            _moved(term, 0, start) for term in self.terms.get(line, ()) if start <= term.start < end
        ]
        starts = [edge - start for edge in edges[first + 1 : stop]]
        tokens = Lines.from_strings([" ".join(sentences[first:stop])])
        return Paragraphs(
            tokens, {0: terms} if terms else {}, {0: starts} if starts else {}, self.tokenizer
        )

    def decode(
        self,
        engine: Engine,
        search: SearchSettings,
        request: Request,
        finish: Callable[[Translations, int], Result],
        threads: int,
    ) -> Iterator[Result]:
        """Yield `finish(translations, first line)` for each run of whole lines, in order."""
        terms = [term for found in self.terms.values() for term in found]
        if not (cuts := self._cuts()):
            return engine.decode(self.tokens, search, request, finish, threads, terms=terms)
        pieces = self._pieces(cuts)
        for at, term in enumerate(terms):
            piece = int(pieces.offsets[term.line])
            piece += bisect.bisect_right(cuts.get(term.line, ()), term.start)
            terms[at] = _moved(term, piece, int(pieces.origins[piece]))
        chunks = engine.decode(
            pieces.tokens, search, request, lambda chunk, first: chunk, threads, terms=terms
        )
        return starmap(finish, whole_lines(chunks, pieces, request))

    def _pieces(self, cuts: Mapping[int, Sequence[int]]) -> Pieces:
        counts = np.ones(len(self.tokens), np.int64)
        counts[list(cuts)] += [len(positions) for positions in cuts.values()]
        offsets = np.concatenate([[0], counts.cumsum()])
        order, origins = np.repeat(np.arange(len(counts)), counts), np.zeros(offsets[-1], np.int32)
        parts = np.flatnonzero(np.repeat(counts > 1, counts))
        order[parts] = len(counts) + np.arange(len(parts))
        origins[parts] = [origin for positions in cuts.values() for origin in (0, *positions)]
        texts = Lines.concatenate([self.tokens, *starmap(self._cut, cuts.items())])
        return Pieces(texts.take(order), offsets, origins)

    def _cuts(self) -> dict[int, Sequence[int]]:
        """Where lines are cut, in order: between sentences, and inside those that are too long."""
        cuts = dict(self.starts)
        if len(self.tokens.data) > 2 * LONGEST_PIECE:
            for line in np.flatnonzero(self.tokens.count_tokens() > LONGEST_PIECE).tolist():
                words, inside = split_tokens(self.tokens[line]), _inside(self.terms.get(line, ()))
                starts = self.starts.get(line, ())
                spans = pairwise([0, *starts, len(words)])
                forced = (at for span in spans for at in _forced_cuts(words, *span, inside))
                cuts[line] = sorted([*starts, *forced])
        return {line: cuts[line] for line in sorted(cuts) if cuts[line]}

    def _cut(self, line: int, positions: Sequence[int]) -> Lines:
        words = split_tokens(self.tokens[line])
        spans = pairwise([0, *positions, len(words)])
        pieces = Lines.from_strings(" ".join(words[start:end]) for start, end in spans)
        return respell_first_words(pieces, self.tokenizer._scheme.conventions.lowered)


def find_paragraphs(
    lines: Lines,
    tokenizer: Tokenizer,
    known: Container[str],
    glossary: Glossary | None = None,
    threads: int = 1,
) -> Paragraphs:
    """Tokenise `lines`, and find their terms and sentences. No term is cut in two.

    Text that the user tokenised is taken as one sentence a line, as Moses takes it, unless the line
    is too long for one search.
    """
    tokens = tokenizer._tokenize_lines(lines, threads)
    by_line: dict[int, list[Term]] = {}
    for term in glossary.find(tokens) if glossary else ():
        by_line.setdefault(term.line, []).append(term)
    stops: dict[int, list[int]] = {}
    if len(found := inner_stops(tokens)) and not tokenizer._scheme.learns_casing:
        found = found[tokens.count_tokens()[found[:, 0]] > LONGEST_PIECE]
    for line, position in found.tolist():
        stops.setdefault(line, []).append(position)
    starts = {}
    if stops:
        for line, written in zip(
            stops, tokenizer._scheme.split(lines.take(list(stops))), strict=True
        ):
            inside = _inside(by_line.get(line, ()))
            words = split_tokens(written), split_tokens(tokens[line])
            if kept := [
                at for at in sentence_starts(*words, stops[line], known) if at not in inside
            ]:
                starts[line] = kept
    return Paragraphs(tokens, by_line, starts, tokenizer)


def _forced_cuts(words: list[str], start: int, end: int, inside: set[int]) -> Iterator[int]:
    """Cut a sentence that is too long, after a comma or the like if there is one near."""
    while end - start > LONGEST_PIECE:
        limit = start + LONGEST_PIECE
        places = [at for at in range(limit, limit - _CUT_WINDOW, -1) if at not in inside]
        yield (start := next((at for at in places if words[at - 1] in PAUSES), places[0]))


def _inside(terms: Sequence[Term]) -> set[int]:
    return {at for term in terms for at in range(term.start + 1, term.end)}


def _moved(term: Term, line: int, origin: int) -> Term:
    return term._replace(line=line, start=term.start - origin, end=term.end - origin)
