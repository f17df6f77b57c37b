"""Cuts a phrase index into runs of about equal size that can be worked on alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.phrases.phrase_index import PhraseIndex


class Shard(NamedTuple):
    start: int
    stop: int
    # All the occurrences of the shard's one first word, if it has only a part of them.
    whole_word: range | None = None


def shard_by_word(index: PhraseIndex, size: int) -> Iterator[Shard]:
    """Runs of whole first words. Only a run of one word is longer than `size`."""
    return (Shard(start, stop) for start, stop in _cut(index.starts, size))


def shard_by_prefix(index: PhraseIndex, size: int) -> Iterator[Shard]:
    """Like `shard_by_word`, but a frequent first word is cut up by the word after it."""
    for start, stop in _cut(index.starts, size):
        if stop - start <= size:
            yield Shard(start, stop)
            continue
        second_words = index.words[index.order[start:stop] + 1]
        changes = start + 1 + np.flatnonzero(np.diff(second_words))
        for part in _cut(np.r_[start, changes, stop], size):
            yield Shard(*part, whole_word=range(start, stop))


def _cut(edges: NDArray[np.integer], size: int) -> Iterator[tuple[int, int]]:
    """Runs from the first edge to the last: up to `size` long, or else from an edge to the next."""
    edges = edges.astype(np.int64)
    start = int(edges[0])
    while start < edges[-1]:
        following, too_far = edges.searchsorted([start, start + size], side="right")
        stop = int(edges[max(following, too_far - 1)])
        yield start, stop
        start = stop
