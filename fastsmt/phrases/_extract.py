"""From a linked corpus to a scored phrase table.

A source span and a target span form a pair if at least one link joins them and no link leads from
inside either span to outside the other (Koehn, Och and Marcu 2003). So each pair also comes widened
over any unlinked words beside it, unless you ask for tight pairs.

A lexical weight is a product over the words of one phrase. Each word gives its mean probability
given the words that it is linked to, or given NULL if it has no link. These word probabilities are
counted from the same links.

A pair that occurs with different inner links uses the most frequent ones. Moses may break a tie the
other way, and it rounds its word probabilities, so lexical weights can differ from its own.

Orientation is read from the links at the pair's corners. It is monotone or swap if only that corner
is linked, and otherwise discontinuous. A link is assumed before both sentences, and another after
them.

- `constant`, as in Moses: (sigma + count(o)) / (3 sigma + count).
- `overall`: (sigma p(o) + count(o)) / (sigma + count), where p(o) is the share of o in the whole
  corpus.
"""

import contextlib
import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.phrases.linked_corpus import LinkedCorpus
from _fastsmt.phrases.phrase_index import PhraseIndex
from _fastsmt.phrases.source_tree import Block, SourceTree
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.phrases.target_totals import TargetTotals
from _fastsmt.support.threads import map_chunks, map_in_order, run_chunks
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import (
    GrowingArray,
    check_choice,
    check_integer,
    check_number,
    check_threads,
    map_shards,
    progress,
    release_all,
)
from fastsmt.phrases._layouts import MAX_PHRASE_LENGTH, Tree
from fastsmt.phrases._shards import Shard, shard_by_prefix, shard_by_word

DEFAULT_SIGMA = 0.5

_SENTENCES_A_CHUNK = 4096
_PHRASES_A_SHARD = 1 << 16  # few enough that their part of the corpus stays in the cache
_LARGEST_SIGMA = 1e9

_OrientationCounter: TypeAlias = Callable[[], NDArray[np.int64]]


def _constant_prior(count_orientations: _OrientationCounter) -> NDArray[np.float64]:
    return np.ones(6)


def _overall_prior(count_orientations: _OrientationCounter) -> NDArray[np.float64]:
    counts = count_orientations()
    return counts / max(int(counts[:3].sum()), 1)


# Each gives the six amounts that, times sigma, are added to the orientation counts of every pair.
SMOOTHINGS = {"constant": _constant_prior, "overall": _overall_prior}


def extract_table(
    source: Corpus,
    target: Corpus,
    links: Links,
    *,
    max_phrase_length: int = 7,
    tight: bool = False,
    reordering_smoothing: str = "constant",
    sigma: float = DEFAULT_SIGMA,
    threads: int | None = None,
) -> Tree:
    """Count and score every phrase pair that is consistent with the links."""
    max_length = check_integer("max_phrase_length", max_phrase_length, 1, MAX_PHRASE_LENGTH)
    smoothing = SMOOTHINGS[check_choice("reordering_smoothing", reordering_smoothing, SMOOTHINGS)]
    sigma = check_number("sigma", sigma, 0, _LARGEST_SIGMA)
    threads = check_threads(threads)
    shard_size = max(_PHRASES_A_SHARD // max_length, 1)

    corpus, source_index, target_index = index_corpus(source, target, links, max_length, threads)
    totals = TargetTotals(corpus, max_length=max_length, tight=tight)
    occurrences = _count_targets(totals, target_index, shard_size, threads)
    prior = smoothing(
        functools.partial(count_orientations, corpus, len(source), max_length, tight, threads)
    )
    arrays = {"order": source_index.order, "target_totals": totals.array, "prior": sigma * prior}
    tree = SourceTree(corpus.to_arrays() | arrays, max_length, tight)
    del corpus, totals, target_index
    release_all()

    shards = list(shard_by_prefix(source_index, shard_size))
    blocks = map_shards(functools.partial(_write_block, tree), shards, threads)
    with (
        GrowingArray(np.uint32, tree.most_cells(occurrences)) as cells,
        progress("extracting phrases", len(source.words), "words") as advance,
        contextlib.closing(blocks),
    ):
        table = _GrowingTable(tree, cells, source.vocabulary, target.vocabulary)
        for shard, block in zip(shards, blocks, strict=True):
            table.add(shard, block)
            advance(shard.stop - shard.start)
        return table.freeze(occurrences)


def index_corpus(
    source: Corpus, target: Corpus, links: Links, max_length: int, threads: int
) -> tuple[LinkedCorpus, PhraseIndex, PhraseIndex]:
    """The corpus with its words weighed, and the index of its source and of its target."""
    corpus = LinkedCorpus(source, target, links)
    source_index = PhraseIndex(corpus.source_words, len(source.vocabulary))
    target_index = PhraseIndex(corpus.target_words, len(target.vocabulary))
    with progress("indexing phrases", max_length + 1, "passes") as advance:
        run_chunks(corpus.add_links, len(source), _SENTENCES_A_CHUNK, threads=1)
        run_chunks(corpus.weigh_words, len(source), _SENTENCES_A_CHUNK, threads)
        release_all()
        advance(1)
        for _ in range(max_length):
            list(map_in_order(PhraseIndex.deepen, [source_index, target_index], threads))
            advance(1)
    return corpus, source_index, target_index


def count_orientations(
    corpus: LinkedCorpus, sentences: int, max_length: int, tight: bool, threads: int
) -> NDArray[np.int64]:
    """How many of the corpus's pair occurrences have each of the six orientations."""
    count = functools.partial(corpus.count_orientations, max_length=max_length, tight=tight)
    return sum(map_chunks(count, sentences, _SENTENCES_A_CHUNK, threads), np.zeros(6, np.int64))


def _count_targets(totals: TargetTotals, index: PhraseIndex, shard_size: int, threads: int) -> int:
    """Fill in the totals; return the number of pair occurrences in the corpus."""

    def count(shard: Shard) -> tuple[int, int]:
        return shard.stop - shard.start, totals.count(index, shard.start, shard.stop)

    pair_occurrences = 0
    with progress("counting phrases", int(index.starts[-1] - index.starts[0]), "words") as advance:
        for words, pairs in map_in_order(count, shard_by_word(index, shard_size), threads):
            pair_occurrences += pairs
            advance(words)
    return pair_occurrences


def _write_block(tree: SourceTree, shard: Shard) -> Block:
    shared_words = 0 if shard.whole_word is None else 1
    return tree.write_subtrees(shard.start, shard.stop, shared_words)


class _GrowingTable:
    """Joins the blocks of the shards, in order, into the same cells however they were cut.

    Each block is a sorted run of finished source phrases, so on the disk they need no merging.
    """

    def __init__(
        self, tree: SourceTree, cells: GrowingArray, source: Vocabulary, target: Vocabulary
    ) -> None:
        self._tree = tree
        self._cells = cells
        self._vocabularies = source, target
        self._pair_count = self._max_source_length = 0
        self._roots = np.full(len(source), -1, np.int64)
        self._orphans: list[NDArray[np.int64]] = []  # children of a word that was cut up

    def add(self, shard: Shard, block: Block) -> None:
        nodes = self._append(block)
        if word := shard.whole_word:
            self._orphans.append(nodes)
            if shard.stop < word.stop:
                return
            children = np.concatenate(self._orphans) - (0, self._cells.size)
            self._orphans.clear()
            nodes = self._append(self._tree.write_root(word.start, word.stop, children))
        self._roots[nodes[:, 0]] = nodes[:, 1]

    def _append(self, block: Block) -> NDArray[np.int64]:
        """Copy a block in; return the word and the cell of its top nodes."""
        nodes = block.top_nodes.copy()
        nodes[:, 1] += self._cells.size
        self._cells.append(block.cells)
        self._pair_count += block.pair_count
        self._max_source_length = max(self._max_source_length, block.max_source_length)
        return nodes

    def freeze(self, occurrences: int) -> Tree:
        table = FrozenTable(
            *self._vocabularies,
            self._cells.finish(),
            self._roots,
            self._tree.reordering_rows(),
            self._tree.score_count,
            self._max_source_length,
        )
        return Tree(table, self._pair_count, "msd-bidirectional-fe", occurrences)
