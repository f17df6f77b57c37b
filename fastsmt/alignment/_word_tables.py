"""Each word's translations with their shares of its links, an unlinked word counting as NULL's."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.link_counts import LinkCounter, format_shares
from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputWarning
from _fastsmt.support.threads import map_chunks
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import PathLike
from fastsmt.text._api import check_same_length, source_name, stream_lines

NULL = "NULL"  # which has the id 0
_CHUNK = 1 << 16


class WordTable(NamedTuple):
    """A row for each two words that are linked, ordered by the given word."""

    given_words: Vocabulary
    words: Vocabulary
    given: NDArray[np.int32]
    translations: NDArray[np.int32]
    shares: NDArray[np.float32]

    def rows_of(self, given: int) -> slice:
        return slice(*self.given.searchsorted(np.array([given, given + 1], np.int32)))

    def format(self, threads: int) -> Iterator[bytes]:
        """Lines of a translation, its given word, and its share."""

        def format_chunk(start: int, stop: int) -> bytes:
            columns = self.translations[start:stop], self.given[start:stop], self.shares[start:stop]
            return format_shares(self.words, self.given_words, *columns)

        return map_chunks(format_chunk, len(self.shares), _CHUNK, threads)


def word_tables(counter: LinkCounter) -> Iterator[WordTable]:
    """Given the source, and then given the target."""
    sources, targets, source_ids, target_ids, counts = counter.finish()
    sides = (sources, source_ids), (targets, target_ids)
    for (given_words, given), (words, translations) in sides, sides[::-1]:
        order = np.argsort(given.astype(np.int64) << 32 | translations)
        shares = counts.astype(np.float32) / np.bincount(given, counts).astype(np.float32)[given]
        yield WordTable(given_words, words, given[order], translations[order], shares[order])


def count_files(
    source: PathLike, target: PathLike, links: PathLike, encoding: str | None
) -> LinkCounter:
    """Block by block. A link that points outside its sentences is left out, with a warning."""
    counter, done, faulty = LinkCounter(NULL.encode()), 0, list[int]()
    names = [source_name(each) for each in (source, target, links)]
    streams = [stream_lines(each, encoding=encoding) for each in (source, target, links)]
    waiting = [nothing := Lines.from_strings([])] * 3
    while True:
        waiting = [left or next(more, nothing) for left, more in zip(waiting, streams, strict=True)]
        if not (size := min(map(len, waiting))):
            break
        sources, targets, spelt = (each.take(np.arange(size)) for each in waiting)
        pairs = counter.add(sources, targets, Links.parse(spelt, names[2], done + 1))
        faulty += [done + 1 + pair for pair in pairs]
        waiting, done = [each.take(np.arange(size, len(each))) for each in waiting], done + size
    sizes = [done + len(a) + sum(map(len, b)) for a, b in zip(waiting, streams, strict=True)]
    for name, size in zip(names[1:], sizes[1:], strict=True):
        check_same_length(names[0], sizes[0], name, size)
    if faulty:
        message = (
            f"{names[2]}, line {faulty[0]}: left out a link that points outside its sentences, of "
            f"{len(faulty):,} in all. Give the target first, and then the source"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return counter
