"""What the search is given: tokenised lines, cut into pieces that are searched alone."""

import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from fastsmt.text._api import PAUSES, split_tokens

LONGEST_PIECE = 1000  # tokens in one search, which nothing can interrupt
_CUT_WINDOW = 100  # longer than any term


class Term(NamedTuple):
    """Some tokens of a line or piece, and the translation that they must get."""

    start: int
    end: int
    tokens: str  # of the translation, for the language model
    text: str  # as the user wrote it


class Demands(NamedTuple):
    """What the search must respect in a line or piece."""

    terms: Sequence[Term] = ()  # in order
    zones: Sequence[tuple[int, int]] = ()  # nested spans, each of which is translated as a block
    ordered: Sequence[int] = ()  # tokens that are translated in the order in which they stand


class Query(NamedTuple):
    """Positions in the results count the tokens of whole lines, as they were given."""

    pieces: Lines
    first_pieces: NDArray[np.int64]  # for each line, and one more
    starts: NDArray[np.int32]  # where each piece starts in its line
    demands: Mapping[int, Demands]  # by piece
    origins: Mapping[int, Sequence[int]]  # for a piece that has grown, each token's old position
    traced: bytes = b""  # for each piece, whether it gets segments and links unasked

    def tracing(self, lines: Iterable[int]) -> "Query":
        flags = np.zeros(len(self.first_pieces) - 1, np.uint8)
        flags[list(lines)] = 1
        return self._replace(traced=np.repeat(flags, np.diff(self.first_pieces)).tobytes())

    def moved(self, piece: int, position: int) -> int:
        """Where a token of a piece stands now that the piece has grown."""
        return (
            bisect.bisect_left(self.origins[piece], position) if piece in self.origins else position
        )

    def as_searched(self, line: int) -> tuple[list[str], list[int]]:
        """The tokens that the search sees of a line, and the position that each stands for."""
        tokens, positions = [], []
        for piece in range(*self.first_pieces[line : line + 2]):
            tokens += (own := split_tokens(self.pieces[piece]))
            origins = self.origins.get(piece, range(len(own)))
            positions += [int(self.starts[piece]) + at for at in origins]
        return tokens, positions


def cut_into_pieces(
    tokens: Lines, sentence_starts: Mapping[int, Sequence[int]], demands: Mapping[int, Demands]
) -> Query:
    """Cut lines between sentences, and inside those that are too long, but never in a term."""
    demands = {line: each for line, each in demands.items() if any(each)}
    cuts = _cuts(tokens, sentence_starts, demands)
    counts = np.ones(len(tokens), np.int64)
    counts[list(cuts)] += np.array([len(positions) for positions in cuts.values()], np.int64)
    first_pieces = np.concatenate([np.zeros(1, np.int64), counts.cumsum()])
    starts = np.zeros(first_pieces[-1], np.int32)
    if not cuts:
        return Query(tokens, first_pieces, starts, demands, {})
    texts = []
    for line, positions in cuts.items():
        words = split_tokens(tokens[line])
        texts += [" ".join(words[a:b]) for a, b in pairwise([0, *positions, len(words)])]
        starts[first_pieces[line] + 1 : first_pieces[line + 1]] = positions
    order = np.repeat(np.arange(len(counts)), counts)
    order[np.repeat(counts > 1, counts)] = len(counts) + np.arange(len(texts))
    pieces = Lines.concatenate([tokens, Lines.from_strings(texts)]).take(order)
    by_piece = {
        int(first_pieces[line]) + piece: own
        for line, each in demands.items()
        for piece, own in enumerate(_shared_out(each, [0, *cuts.get(line, ())]))
        if any(own)
    }
    return Query(pieces, first_pieces, starts, by_piece, {})


def _shared_out(demands: Demands, starts: Sequence[int]) -> Iterator[Demands]:
    """Those of each piece of a line. A zone that runs over a cut holds only up to the cut."""
    terms: list[list[Term]] = [[] for _ in starts]
    zones: list[list[tuple[int, int]]] = [[] for _ in starts]
    ordered: list[list[int]] = [[] for _ in starts]
    for term in demands.terms:
        shift = starts[piece := bisect.bisect_right(starts, term.start) - 1]
        terms[piece].append(term._replace(start=term.start - shift, end=term.end - shift))
    for start, end in demands.zones:
        shift = starts[piece := bisect.bisect_right(starts, start) - 1]
        zones[piece].append((start - shift, end - shift))
    for at in demands.ordered:
        piece = bisect.bisect_right(starts, at) - 1
        ordered[piece].append(at - starts[piece])
    return map(Demands, terms, zones, ordered)


def inside_terms(terms: Sequence[Term]) -> set[int]:
    """The positions that a line cannot be cut before."""
    return {at for term in terms for at in range(term.start + 1, term.end)}


def _cuts(
    tokens: Lines, sentence_starts: Mapping[int, Sequence[int]], demands: Mapping[int, Demands]
) -> dict[int, Sequence[int]]:
    cuts = dict(sentence_starts)
    if len(tokens.data) > 2 * LONGEST_PIECE:
        for line in np.flatnonzero(tokens.count_tokens() > LONGEST_PIECE).tolist():
            words, inside = (
                split_tokens(tokens[line]),
                inside_terms(demands.get(line, Demands()).terms),
            )
            starts = sentence_starts.get(line, ())
            spans = pairwise([0, *starts, len(words)])
            forced = (at for span in spans for at in _forced_cuts(words, *span, inside))
            cuts[line] = sorted([*starts, *forced])
    return {line: cuts[line] for line in sorted(cuts) if cuts[line]}


def _forced_cuts(words: list[str], start: int, end: int, inside: set[int]) -> Iterator[int]:
    """Cut a sentence that is too long, after a comma or the like if there is one near."""
    while end - start > LONGEST_PIECE:
        limit = start + LONGEST_PIECE
        places = [at for at in range(limit, limit - _CUT_WINDOW, -1) if at not in inside]
        pauses = (at for at in places if words[at - 1] in PAUSES or words[at - 1] == ".")
        yield (start := next(pauses, places[0]))
