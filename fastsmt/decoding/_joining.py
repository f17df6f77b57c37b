"""The hypotheses of a line, from those of the pieces that it was searched in."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count, islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.decoding._query import Query
from fastsmt.decoding._settings import Request

Indices = NDArray[np.int64]

_TRIES = 20  # for each distinct hypothesis: different choices seldom spell the same line


class Found(NamedTuple):
    """The hypotheses for a run of lines."""

    first: int
    translations: Translations
    confidences: Sequence[tuple[float, ...]] = ()  # for each hypothesis, if they were requested

    @property
    def lines(self) -> range:
        return range(self.first, self.first + len(self.translations.offsets) - 1)


def whole_lines(chunks: Iterator[Found], query: Query, request: Request) -> Iterator[Found]:
    """Each run of lines that the chunks of pieces have completed."""
    if len(query.pieces) == len(query.first_pieces) - 1:
        yield from chunks
        return
    held: list[Translations] = []  # the pieces from `first` on
    first = line = 0
    for chunk in chunks:
        held.append(chunk.translations)
        stop = chunk.lines.stop
        whole = int(np.searchsorted(query.first_pieces, stop, "right")) - 1
        if whole > line:
            bounds, starts = query.first_pieces[line : whole + 1] - first, query.starts[first:stop]
            yield Found(line, _join(_concatenate(held), bounds, starts, request))
            unfinished = query.first_pieces[whole] < stop
            held, first = ([chunk.translations], chunk.first) if unfinished else ([], stop)
            line = whole


def _concatenate(parts: Sequence[Translations]) -> Translations:
    """The sentences of each part, one part after another."""

    def column(values: Sequence[Any], name: str) -> Any:
        if name.endswith("offsets"):
            return _offsets_of(np.concatenate([np.diff(each) for each in values]))
        return Lines.concatenate(values) if isinstance(values[0], Lines) else np.concatenate(values)

    return Translations(*map(column, zip(*parts, strict=True), Translations._fields))


def _join(
    pieces: Translations, bounds: Indices, origins: NDArray[np.int32], request: Request
) -> Translations:
    """The best hypotheses of each line. Scores and features add up; positions count in the line.

    `bounds` leads from each line to its pieces, and `origins` has each piece's first position.
    """
    if len(bounds) == len(pieces.offsets) == bounds[-1] + 1:
        return pieces
    texts = list(pieces.text)
    lines = [_choose(pieces, texts, *span, request) for span in pairwise(bounds.tolist())]
    chosen = np.concatenate([rows.ravel() for rows in lines])
    sizes = np.concatenate([np.full(len(rows), rows.shape[1]) for rows in lines])
    edges = _offsets_of(sizes)  # from each new hypothesis to its choices

    before = _offsets_of(pieces.text.count_tokens()[chosen])
    source = origins[np.searchsorted(pieces.offsets, chosen, "right") - 1]
    target = (before[:-1] - np.repeat(before[edges[:-1]], sizes)).astype(np.int32)

    def gather(rows: NDArray[np.int32], offsets: Indices, *shifts: Any) -> tuple[Any, Indices]:
        counts = np.diff(offsets)[chosen]
        ends = _offsets_of(counts)
        taken = rows[np.repeat(offsets[chosen] - ends[:-1], counts) + np.arange(ends[-1])]
        taken[:, : len(shifts)] += np.repeat(np.stack(shifts, axis=1), counts, axis=0)
        return taken, ends[edges]

    def join(strings: list[str]) -> Lines:
        rows = (row for rows in lines for row in rows.tolist()) if strings else ()
        return Lines.from_strings(_spell(strings, row) for row in rows)

    features = pieces.features
    if len(features):
        features = np.add.reduceat(features[chosen], edges[:-1], dtype=float).astype(np.float32)
    return Translations(
        _offsets_of([len(rows) for rows in lines]),
        join(texts),
        np.add.reduceat(pieces.scores[chosen], edges[:-1]),
        features,
        join(list(pieces.events)),
        *gather(pieces.segments, pieces.segment_offsets, source, source, target, target),
        *gather(pieces.links, pieces.link_offsets, source, target),
    )


def _choose(
    pieces: Translations, texts: list[str], first: int, stop: int, request: Request
) -> Indices:
    """A row for each hypothesis of a line, with the one that it takes from each piece."""
    offsets = pieces.offsets[first : stop + 1]
    if stop == first + 1:
        return np.arange(*offsets)[:, None]
    rows = islice(_best_first(pieces.scores, offsets), _TRIES * request.nbest)
    if not request.distinct:
        return np.array(list(islice(rows, request.nbest)))
    spelled: dict[str, list[int]] = {}
    for row in rows:
        spelled.setdefault(_spell(texts, row), row)
        if len(spelled) == request.nbest:
            break
    return np.array(list(spelled.values()))


def _best_first(scores: NDArray[np.float64], offsets: Indices) -> Iterator[list[int]]:
    """Every way to take one hypothesis from each piece, by falling total.

    A way is a list of departures from the pieces' best. With the pieces ordered by what their
    second best loses, each way follows from exactly one that is no worse (Eppstein 1998).
    """
    best = offsets[:-1].tolist()
    yield best
    losses = [(scores[start] - scores[start:end]).tolist() for start, end in pairwise(offsets)]
    order = sorted((at for at, each in enumerate(losses) if each[1:]), key=lambda at: losses[at][1])
    queue: list[tuple[float, int, float, dict[int, int], int, int]] = []
    ties = count()

    def offer(loss: float, departures: dict[int, int], place: int, rank: int) -> None:
        if place < len(order) and rank < len(own := losses[order[place]]):
            heapq.heappush(queue, (loss + own[rank], next(ties), loss, departures, place, rank))

    offer(0, {}, 0, 1)
    while queue:
        loss, _, earlier_loss, earlier, place, rank = heapq.heappop(queue)
        departures, row = {**earlier, order[place]: rank}, best.copy()
        for piece, step in departures.items():
            row[piece] += step
        yield row
        offer(earlier_loss, earlier, place, rank + 1)
        offer(loss, departures, place + 1, 1)
        if rank == 1:
            offer(earlier_loss, earlier, place + 1, 1)


def _spell(strings: list[str], row: list[int]) -> str:
    return " ".join(filter(None, map(strings.__getitem__, row)))


def _offsets_of(sizes: Any) -> Indices:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(sizes, dtype=np.int64)])
