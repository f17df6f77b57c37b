"""How far each word of a translation can be trusted.

A word's confidence is the product of two numbers from 0 to 1:

- Its posterior: the probability of those of the sentence's best translations that also put this
  word for some of the same source words. It is low where the search nearly chose otherwise.
- The root of its support: how often the tables' translations of its source phrase have this word.
  It is low where the corpus disagrees with itself or has few examples, as for a rare word, to which
  the search may have had no alternative.

benchmarks/confidence.py measures it.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from _fastsmt.decoding.results import Translations
from fastsmt.decoding._feature import Feature
from fastsmt.decoding._joining import Found
from fastsmt.decoding._query import Demands, Query
from fastsmt.decoding._searched import SearchedLine
from fastsmt.decoding._settings import Request
from fastsmt.phrases import PhraseTable
from fastsmt.text._api import split_tokens

_RIVALS = 100  # different translations of each sentence, however many the caller asked for
_SHARPNESS = 5.0  # multiplies scores, for weights whose sizes add up to 1
_REMEMBERED_PHRASES = 2000  # a frequent one has thousands of translations to read
_DIGITS = 4


def rivals_request(request: Request) -> Request:
    """For the translations that posteriors are taken from."""
    return Request(request.search, request.threads, _RIVALS, distinct=True, with_segments=True)


def forward_probability(scores: Sequence[float]) -> float:
    """p(target | source), of a pair's scores: the third in Moses's layout, or else the last."""
    return min(scores[2] if len(scores) >= 4 else scores[-1], 1.0) if scores else 1.0


class _Rivals:
    """The best translations of one piece of a line, which starts at the position `shift`."""

    def __init__(self, found: Translations, indices: range, shift: int, scale: float) -> None:
        scores = found.scores[indices.start : indices.stop]
        odds = np.exp(scale * (scores - scores.max()))
        self._probabilities: list[float] = (odds / odds.sum()).tolist()
        # For a source position and a target word, a bit for each translation that has them.
        self._having: dict[tuple[int, str], int] = defaultdict(int)
        for rank, index in enumerate(indices):
            words = split_tokens(found.text[index])
            for start, end, first, stop, _ in found.segments_of(index):
                for position in range(shift + start, shift + end):
                    for word in words[first:stop]:
                        self._having[position, word] |= 1 << rank

    def posterior(self, word: str, start: int, end: int) -> float:
        ranks = 0
        for position in range(start, end):
            ranks |= self._having.get((position, word), 0)
        return sum(each for rank, each in enumerate(self._probabilities) if ranks >> rank & 1)


class ConfidenceEstimator:
    """For one engine's features and tables. Safe on any thread."""

    def __init__(self, features: Sequence[Feature], tables: Sequence[PhraseTable]) -> None:
        size = sum(abs(weight) for each in features if each.tuned for weight in each.weights)
        self._scale = _SHARPNESS / (size or 1)
        # It must not refer to `self`, or the tables would stay mapped until the collector runs.
        self._support = functools.lru_cache(_REMEMBERED_PHRASES)(
            functools.partial(_support, tables)
        )

    def add_to(
        self, runs: Iterator[Found], rival_chunks: Iterator[Found], query: Query
    ) -> Iterator[Found]:
        """Each run of lines with its confidences. `rival_chunks` are of the query's pieces."""
        rivals = (
            _Rivals(chunk.translations, range(*indices), int(query.starts[piece]), self._scale)
            for chunk in rival_chunks
            for piece, indices in zip(chunk.lines, _bounds(chunk), strict=True)
        )
        for found in runs:
            confidences: list[tuple[float, ...]] = []
            for line, indices in zip(found.lines, _bounds(found), strict=True):
                own = list(islice(rivals, int(np.diff(query.first_pieces[line : line + 2])[0])))
                confidences += self._of_line(found.translations, range(*indices), query, line, own)
            yield found._replace(confidences=confidences)

    def _of_line(
        self, found: Translations, indices: range, query: Query, line: int, rivals: list[_Rivals]
    ) -> Iterator[tuple[float, ...]]:
        pieces, searched = range(*query.first_pieces[line : line + 2]), SearchedLine(query, line)
        starts = query.starts[pieces.start : pieces.stop]
        forced = {
            shift + term.start
            for piece, shift in zip(pieces, starts.tolist(), strict=True)
            for term in query.demands.get(piece, Demands()).terms
        }

        @functools.cache
        def of_word(word: str, start: int, end: int) -> float:
            if start in forced:
                return 1.0
            shares = (self._support(" ".join(each)) for each in searched.phrases(start, end))
            support = max((each.get(word, 0.0) for each in shares), default=0.0)
            own = rivals[int(starts.searchsorted(start, "right")) - 1]
            return round(own.posterior(word, start, end) * math.sqrt(support), _DIGITS)

        for index in indices:
            words = split_tokens(found.text[index])
            yield tuple(
                0.0 if origin < 0 else of_word(word, start, end)  # below 0 for a copy
                for start, end, first, stop, origin in found.segments_of(index)
                for word in words[first:stop]
            )


def _bounds(found: Found) -> Iterator[tuple[int, int]]:
    return pairwise(found.translations.offsets.tolist())


def _support(tables: Sequence[PhraseTable], phrase: str) -> dict[str, float]:
    """For each word, the share of the phrase's translations that have it, in the best table for it.

    One more occurrence, with none of the words, is imagined: a phrase seen once gives a half.
    """
    best: dict[str, float] = {}
    for table in tables:
        shares: dict[str, float] = defaultdict(float)
        for pair in table.lookup(phrase):
            seen = pair.counts[1]
            share = forward_probability(pair.scores) * (seen / (seen + 1) if seen > 0 else 1)
            for word in set(split_tokens(pair.target)):
                shares[word] = min(shares[word] + share, 1.0)
        best |= {word: share for word, share in shares.items() if share > best.get(word, 0)}
    return best
