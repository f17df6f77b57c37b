"""From a segment's source span back to the tokens that the search saw there."""

import bisect
from collections.abc import Iterator

from fastsmt.decoding._query import Query


class SearchedLine:
    """A token of the line may have been searched as itself, as others, or not at all."""

    def __init__(self, query: Query, line: int) -> None:
        self._tokens, self._positions = query.as_searched(line)

    def tokens(self, start: int, end: int) -> list[str]:
        """All that stood for the line's tokens from `start` up to `end`."""
        return [self._tokens[at] for at in self._places(start, end)]

    def phrases(self, start: int, end: int) -> Iterator[list[str]]:
        """What the source phrase of a segment with this span can have been, the longest first.

        There are several only for a split word. Its parts can be in different segments, each of
        which spans the whole word.
        """
        places, positions = self._places(start, end), self._positions
        firsts = [at for at in places if positions[at] == positions[places[0]]]
        lasts = [at for at in reversed(places) if positions[at] == positions[places[-1]]]
        spans = [(first, last + 1) for first in firsts for last in lasts if first <= last]
        for first, stop in sorted(spans, key=lambda span: span[0] - span[1]):
            yield self._tokens[first:stop]

    def _places(self, start: int, end: int) -> range:
        return range(*(bisect.bisect_left(self._positions, at) for at in (start, end)))
