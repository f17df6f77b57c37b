"""From a linked corpus to a compact table."""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.phrases.compact_pairs import PairReader
from _fastsmt.phrases.compact_text import CompactText
from _fastsmt.phrases.compact_walks import NODE_CELLS, PAIR_CELLS, Filled, fill_nodes
from _fastsmt.phrases.linked_corpus import LinkedCorpus, WordTable, with_boundaries
from _fastsmt.phrases.phrase_index import PhraseIndex
from _fastsmt.phrases.text_packing import TextPacker
from _fastsmt.support.packing import pack_bits
from _fastsmt.support.threads import map_chunks, map_in_order, until_stopped
from _fastsmt.text.corpus import Corpus
from fastsmt._store._api import Stored
from fastsmt._support._api import progress, release, release_all
from fastsmt.phrases._compact import Compact
from fastsmt.phrases._extract import DEFAULT_SIGMA, SMOOTHINGS
from fastsmt.phrases._layouts import KIND
from fastsmt.phrases._refining import COUNTED, good_turing_shifts
from fastsmt.phrases._shards import shard_by_prefix

RARE = 32  # occurrences up to which a source phrase's pairs are counted on demand
MOST_PAIRS = 30  # for a source phrase; the decoder's weights choose 20 of them

_SENTENCES_A_CHUNK = 2048
_RANKS_A_CHUNK = 1 << 15
_SURVEYED_WORDS = 500_000  # in a longer corpus, only a share of the rare phrases is counted
_WORD, _START, _STOP, _TOTAL, _FIRST_CHILD, _FIRST_PAIR = range(NODE_CELLS)

Result = TypeVar("Result")


@dataclasses.dataclass
class _Text:
    """Laid out a run of sentences at a time. All at once, it would be larger than the table."""

    source: Corpus
    target: Corpus
    links: Links
    max_length: int
    tight: bool

    def __post_init__(self) -> None:
        sides = self.source, self.target
        self.boundaries = [side.offsets + np.arange(len(side) + 1) for side in sides]
        self.sizes = [len(side.vocabulary) for side in sides]

    def map_runs(
        self, work: Callable[[LinkedCorpus, int, int], Result], table: WordTable, threads: int
    ) -> Iterator[Result]:
        """`work(run, start, stop)` for each run of sentences, which is laid out but not linked."""

        def lay_out(start: int, stop: int) -> Result:
            def cut(items: NDArray[Any], ends: NDArray[np.int64]) -> tuple[NDArray[Any], Any]:
                return items[ends[start] : ends[stop]], ends[start : stop + 1] - ends[start]

            sides = self.source, self.target
            source, target = (Corpus(*cut(s.words, s.offsets), s.vocabulary) for s in sides)
            links = Links(*cut(self.links.positions, self.links.offsets))
            return work(LinkedCorpus(source, target, links, table), start, stop)

        return map_chunks(lay_out, len(self.source), _SENTENCES_A_CHUNK, threads)

    def count_orientations(self, threads: int) -> NDArray[np.int64]:
        def count(run: LinkedCorpus, start: int, stop: int) -> NDArray[np.int64]:
            run.add_links(0, stop - start, count=False)
            limits: dict[str, Any] = {"max_length": self.max_length, "tight": self.tight}
            return run.count_orientations(0, stop - start, **limits)

        return sum(self.map_runs(count, WordTable(*self.sizes), threads), np.zeros(6, np.int64))


def compact_table(
    source: Corpus,
    target: Corpus,
    links: Links,
    *,
    max_phrase_length: int = 7,
    tight: bool = False,
    reordering_smoothing: str = "constant",
    good_turing: bool = False,
    rare: int = RARE,
    most_pairs: int = MOST_PAIRS,
    threads: int = 1,
) -> Compact:
    """`rare` trades the table's size against its speed, and changes no pair."""
    text = _Text(source, target, links, max_phrase_length, tight)
    packer = TextPacker(text.boundaries, text.sizes, max_phrase_length, tight)
    with progress("indexing phrases", 2, "stages") as advance:
        arrays, occurrences = _pack(text, packer, threads)
        release(links.positions)
        release_all()
        advance(1)
        arrays["order"], starts = _index_both(text, packer, threads)
        release_all()
    prior = SMOOTHINGS[reordering_smoothing](partial(text.count_orientations, threads))
    arrays |= {"prior": DEFAULT_SIGMA * prior, "shifts": np.zeros(0, np.float32)}
    arrays |= source.vocabulary.to_arrays("source_") | target.vocabulary.to_arrays("target_")
    positions = [int(each[-1]) + 1 for each in text.boundaries]
    reader = PairReader(CompactText(arrays, positions, max_phrase_length, tight), most_pairs)
    arrays["nodes"], arrays["pairs"], pairs = _grow_tree(reader, starts, rare, threads)

    pairs[1] = max(occurrences - pairs[1], 0)  # what the repeated pairs leave
    if good_turing:
        arrays["shifts"] = good_turing_shifts(pairs.astype(np.float64))
    shape = {"positions": positions, "max_length": max_phrase_length, "tight": bool(tight)}
    counts = {"pairs": int(pairs.sum()), "occurrences": occurrences, "sentences": len(source)}
    settings = {**counts, "text": shape, "rare": rare, "most_pairs": most_pairs}
    return Compact(Stored(KIND, settings, arrays))


def _pack(text: _Text, packer: TextPacker, threads: int) -> tuple[dict[str, NDArray[Any]], int]:
    """The text's arrays, and its number of pair occurrences."""
    table = WordTable(*text.sizes)
    list(text.map_runs(lambda run, start, stop: run.add_links(0, stop - start), table, 1))

    def pack(run: LinkedCorpus, start: int, stop: int) -> tuple[Any, ...]:
        run.add_links(0, stop - start, count=False)
        run.weigh_words(0, stop - start)
        source, target = (int(each[start]) for each in text.boundaries)
        far = run.list_far_links().view(np.uint64) + np.uint64(source << 32 | target)
        return far, *packer.add(run, source, target, stop == len(text.source))

    odd_tokens, far_links = [np.zeros((0, 4), np.int32)], [np.zeros(0, np.uint64)]
    word_totals, occurrences = np.zeros(len(text.target.vocabulary), np.int64), 0
    for far, odd, totals, found in text.map_runs(pack, table, threads):
        far_links.append(far)
        odd_tokens.append(odd)
        word_totals += totals
        occurrences += found
    arrays: dict[str, NDArray[Any]] = {
        "source.records": packer.source_records,
        "target.records": packer.target_records,
        "anchors": packer.anchors,
        "odd_tokens": np.concatenate(odd_tokens),
        "far_links": np.sort(np.concatenate(far_links)),
        "word_totals": word_totals.astype(np.float32),
    }
    return arrays, occurrences


def _index_both(
    text: _Text, packer: TextPacker, threads: int
) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """Sum the target's totals. Return the source's packed order, and where each word starts."""
    index = partial(_index, depth=text.max_length)
    source, target = map_in_order(index, (text.source, text.target), threads)
    shards = shard_by_prefix(target, _RANKS_A_CHUNK)
    list(map_in_order(lambda run: packer.sum_totals(target, run.start, run.stop), shards, threads))
    return pack_bits(source.order.view(np.uint32), len(source.order).bit_length()), source.starts


def _index(side: Corpus, depth: int) -> PhraseIndex:
    index = PhraseIndex(with_boundaries(side), len(side.vocabulary))
    for _ in until_stopped(range(depth)):
        index.deepen()
    return index


def _grow_tree(
    reader: PairReader, starts: NDArray[np.int32], rare: int, threads: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.int64]]:
    """The stored nodes, their pairs, and `Filled.repeated` for the whole corpus."""
    level = np.zeros((len(starts) - 1, NODE_CELLS), np.uint32)
    level[:, _WORD], level[:, _START], level[:, _STOP] = range(len(level)), starts[:-1], starts[1:]
    levels, pairs = [], [np.zeros((0, PAIR_CELLS), np.uint32)]
    repeated, step = np.zeros(COUNTED, np.int64), max(int(starts[-1]) // _SURVEYED_WORDS, 1)
    with progress("extracting phrases", None, "phrases") as advance:
        while len(level):
            levels.append(level)
            children = []
            for filled in _fill(reader, level, len(levels), rare, step, threads):
                children.append(filled.children)
                pairs.append(filled.pairs)
                repeated += filled.repeated
                advance(len(filled.children))
            level = np.concatenate(children)
    nodes = np.concatenate([*levels, np.zeros((1, NODE_CELLS), np.uint32)])
    for column, first in ((_FIRST_CHILD, len(starts) - 1), (_FIRST_PAIR, 0)):
        nodes[:, column] = first + nodes[:, column].cumsum() - nodes[:, column]
    return nodes, np.concatenate(pairs), repeated


def _fill(
    reader: PairReader, level: NDArray[np.uint32], length: int, rare: int, step: int, threads: int
) -> Iterator[Filled]:
    ranks = np.append(0, (level[:, _STOP] - level[:, _START]).cumsum(dtype=np.int64))
    cuts = np.flatnonzero(np.diff(ranks[:-1] // _RANKS_A_CHUNK)) + 1
    runs = (level[start:stop] for start, stop in pairwise([0, *cuts.tolist(), len(level)]))
    return map_in_order(
        lambda nodes: fill_nodes(reader, nodes, length, rare, step, COUNTED), runs, threads
    )
