"""Word translation tables, counted from links."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from fastsmt.alignment._aligner import read_corpus
from fastsmt.alignment._links import LinksSource, read_links
from fastsmt.text._api import Columns, PairSource, TextSource


class LexiconEntry(NamedTuple):
    """A `source` word and a `target` word that are linked `link_count` times.

    `target_given_source` is their share of the source word's links, and `source_given_target` of
    the target word's.
    """

    source: str
    target: str
    target_given_source: float
    source_given_target: float
    link_count: int


def count_lexicon(
    source: PairSource,
    target: TextSource | None = None,
    links: LinksSource | None = None,
    *,
    encoding: str | None = None,
    languages: tuple[str, str] | None = None,
    columns: Columns | None = None,
) -> list[LexiconEntry]:
    """The word translation table of tokenised text, counted from its word links.

    `source` and `target` are paths or lists of sentences; without `target`, `source` holds the
    pairs. `links` must be given: a file of `i-j`, or what `fastsmt.align` returns.

    Entries are in order of source word, with its likeliest translation first.
    """
    sources, targets = read_corpus(source, target, encoding, 1, languages, columns)
    counts = LinkCounts()
    counts.add(sources, targets, read_links(links, sources, targets, encoding=encoding))
    return counts.entries()


class LinkCounts:
    """How often each two words are linked, in a corpus that may come block by block."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, source: Corpus, target: Corpus, links: Links) -> None:
        sizes = np.diff(links.offsets)
        source_ids, target_ids = (
            side.words[np.repeat(side.offsets[:-1], sizes) + positions].astype(np.int64)
            for side, positions in zip((source, target), links.positions.T, strict=True)
        )
        keys, counts = np.unique(source_ids << 32 | target_ids, return_counts=True)
        for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
            self._counts[source.vocabulary[key >> 32], target.vocabulary[key & 0xFFFFFFFF]] += count

    def entries(self) -> list[LexiconEntry]:
        of_source: Counter[str] = Counter()
        of_target: Counter[str] = Counter()
        for (source, target), count in self._counts.items():
            of_source[source] += count
            of_target[target] += count
        entries = [
            LexiconEntry(
                source, target, count / of_source[source], count / of_target[target], count
            )
            for (source, target), count in self._counts.items()
        ]
        return sorted(entries, key=lambda entry: (entry.source, -entry.link_count, entry.target))

    def to_bytes(self) -> bytes:
        """The entries as lines of five columns. No word holds a tab."""
        return "".join(
            f"{source}\t{target}\t{forward:.6g}\t{reverse:.6g}\t{count}\n"
            for source, target, forward, reverse, count in self.entries()
        ).encode()
