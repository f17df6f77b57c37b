"""Training the default aligner: two HMMs that agree (see `_fastsmt.alignment.agreement`)."""

import dataclasses
import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.agreement import Agreement
from _fastsmt.alignment.lexicon import Lexicon, LexiconCounter
from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import ModelError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import map_shards, progress, release_all
from fastsmt.alignment import _spelling
from fastsmt.alignment._first_links import SOFT_LINK, SoftLinks, excerpt, first_links, shorten
from fastsmt.alignment._method import Linking
from fastsmt.alignment._model2 import Model2Method

_SIDES = ("source", "target")
_CELLS_A_CHUNK = 1 << 18
_JUMP_SAMPLE = 2000  # pairs; 16 weights need no more
_CHUNKS_FOR_JUMPS = 8
_LARGE_CORPUS = 2_000_000  # words, on both sides together
_WIDEST_SQUARE = 768
_WORDS_A_COUNT = 1 << 20  # np.bincount copies them to 64 bits
FARTHEST_JUMP = 7  # that has a weight of its own
_NEAR_JUMPS = np.arange(-FARTHEST_JUMP, FARTHEST_JUMP + 1)
_FIRST_JUMPS = np.append(np.exp(-0.5 * np.abs(_NEAR_JUMPS - 1)), 0.015).astype(np.float32)
_EVEN_JUMPS = np.ones_like(_FIRST_JUMPS)
_LINKED_SHARE = 0.8  # of the words that known counts came from


class HmmSettings(NamedTuple):
    """Chosen on every second pair of the gold sets in docs/performance.md."""

    prior: float = 3.0  # the weight, in links, of the next shorter prefixes' distribution
    spelling_weight: float = 0.6  # the count that two words spelled the same start with
    least_likeness: float = 0.3  # words less alike than this start with none
    empty_weight: float = 0.25  # the odds of linking an ordinary word to nothing
    empty_prior: float = 5.0  # occurrences before a word's own unlinked share counts for half
    threshold: float = 0.56  # on a link's mean posterior


class Known(NamedTuple):
    """Counts from elsewhere. The corpus ends with a pair of single words for each of `links`."""

    links: NDArray[np.float64]
    jumps: NDArray[np.float64]  # by the side generated: those taken, and the chances for them

    def occurrences(self, corpus: Corpus) -> NDArray[np.float32]:
        words, counts = corpus.words[len(corpus.words) - len(self.links) :], _count_words(corpus)
        counts += np.bincount(words, self.links / _LINKED_SHARE - 1, len(counts))
        return counts

    def soft_links(self, first_pair: int) -> SoftLinks:
        links = np.zeros(len(self.links), SOFT_LINK)
        links["weight"] = self.links
        return SoftLinks(
            first_pair, links.view(np.uint64), np.arange(len(links) + 1, dtype=np.int64)
        )


_NOTHING_KNOWN = Known(np.zeros(0), np.zeros((2, 2, len(_FIRST_JUMPS))))


class SideView(NamedTuple):
    """One side of a corpus, as the compiled pass needs it. Arrays are by its own word ids."""

    corpus: Corpus
    classes: list[NDArray[np.int32]]  # for each level
    spellings: NDArray[np.uint64]
    occurrences: NDArray[np.float32]  # in training
    training_words: float
    jumps: NDArray[np.float32]

    @property
    def ranks(self) -> NDArray[np.int32]:
        return self.classes[-1]


@dataclasses.dataclass
class SideModel:
    """What has been learned about one side."""

    prefixes: dict[int, Vocabulary]  # by their length, from the most frequent
    ranks: NDArray[np.int32]  # of each word, likewise
    occurrences: NDArray[np.float32]
    jumps: NDArray[np.float32]

    @classmethod
    def start(
        cls, corpus: Corpus, prefix_lengths: Sequence[int], known: Known = _NOTHING_KNOWN
    ) -> "SideModel":
        occurrences = known.occurrences(corpus)
        spellings = _spelling.plain_spellings(corpus.vocabulary)
        prefixes = {
            length: _spelling.rank_classes([word[:length] for word in spellings], occurrences)
            for length in prefix_lengths
        }
        ranks = np.argsort(np.argsort(-occurrences, kind="stable")).astype(np.int32)
        return cls(prefixes, ranks, occurrences, _FIRST_JUMPS)

    def view(self, corpus: Corpus) -> SideView:
        """Only the words that occur are looked at, so that a single sentence is quick."""
        occurs = np.zeros(len(corpus.vocabulary), bool)
        occurs[corpus.words] = True
        words = np.flatnonzero(occurs)
        numbers = np.cumsum(occurs, dtype=np.int32) - 1
        renumbered = corpus.words if occurs.all() else numbers[corpus.words]
        spellings = _spelling.plain_spellings(map(corpus.vocabulary.__getitem__, words.tolist()))
        classes = [
            _spelling.find_classes([word[:length] for word in spellings], known)
            for length, known in self.prefixes.items()
        ]
        known = words[words < len(self.ranks)]
        unknown = (0, len(words) - len(known))
        return SideView(
            Corpus(renumbered, corpus.offsets, corpus.vocabulary),
            [*classes, np.pad(self.ranks[known], unknown, constant_values=len(self.ranks))],
            _spelling.letter_pairs(spellings),
            np.pad(self.occurrences[known], unknown),
            float(self.occurrences.sum(dtype=np.float64)),
            self.jumps,
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {"ranks": self.ranks, "occurrences": self.occurrences, "jumps": self.jumps}
        for length, prefixes in self.prefixes.items():
            arrays |= prefixes.to_arrays(f"prefixes{length}_")
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], lengths: Sequence[int]) -> "SideModel":
        ranks, occurrences, jumps = arrays["ranks"], arrays["occurrences"], arrays["jumps"]
        shapes = (ranks.ndim, occurrences.shape, jumps.shape)
        if shapes != (1, ranks.shape, _FIRST_JUMPS.shape) or ranks.min(initial=0) < 0:
            raise ModelError("an aligner's word list is damaged")
        prefixes = {size: Vocabulary.from_arrays(arrays, f"prefixes{size}_") for size in lengths}
        return cls(prefixes, ranks, occurrences, jumps)


@dataclasses.dataclass(frozen=True)
class HmmModel:
    """Both directions, trained."""

    settings: HmmSettings
    lexicons: list[Lexicon]  # for each prefix length, and then for whole words
    sides: list[SideModel]

    def link(self, source: Corpus, target: Corpus, threads: int, directions: bool) -> Linking:
        views = [self.sides[0].view(source), self.sides[1].view(target)]
        agreement = Agreement(self.settings._asdict(), self.lexicons, views)
        chunks = cut_chunks(source, target) or [(0, 0)]
        link_chunk = partial(_link_chunk, agreement, directions)
        parts = map_shards(link_chunk, chunks, min(threads, len(chunks)))
        *kinds, scores = zip(*parts, strict=True)
        forward, reverse, joint = map(Links.concatenate, kinds)
        if directions:
            return Linking(forward, reverse, joint, np.concatenate(scores))
        return Linking(None, None, joint, np.concatenate(scores))

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        parts = {f"lexicon{level}": each.arrays for level, each in enumerate(self.lexicons)}
        parts |= {name: side.to_arrays() for name, side in zip(_SIDES, self.sides, strict=True)}
        arrays = {f"{part}.{name}": each[name] for part, each in parts.items() for name in each}
        return {**self.settings._asdict(), "prefix_lengths": list(self.sides[0].prefixes)}, arrays


class Trained(NamedTuple):
    """A model with the text that it was trained on, and that text's last links."""

    model: HmmModel
    views: list[SideView]
    chunks: deque[SoftLinks]

    def judge(self, threads: int, *, sees_order: bool) -> NDArray[np.float64]:
        """See `Agreement.judge`."""
        views = [each if sees_order else each._replace(jumps=_EVEN_JUMPS) for each in self.views]
        agreement = Agreement(self.model.settings._asdict(), self.model.lexicons, views)
        scores = map_in_order(lambda chunk: agreement.judge(*chunk), self.chunks, threads)
        return np.concatenate([np.zeros((0, 2)), *scores])


@dataclasses.dataclass(frozen=True)
class HmmMethod:
    """The settings of training. A large corpus gets less of it: see `_plan`."""

    first_method: Model2Method  # gives the first links, on prefixes of `first_length`
    first_length: int = 4
    iterations: int = 4
    prefix_lengths: tuple[int, ...] = (3, 5)
    settings: HmmSettings = dataclasses.field(default_factory=HmmSettings)
    sees_order: bool = True

    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> HmmModel:
        """Nothing here is random, so `seed` changes nothing."""
        return self.fit(source, target, threads).model

    def fit(
        self, source: Corpus, target: Corpus, threads: int, known: Known | None = None
    ) -> Trained:
        """The last links are kept only if something is `known`, which may be nothing at all."""
        keeps_links, known = known is not None, known or _NOTHING_KNOWN
        started = map_in_order(partial(self._start_side, known), (source, target), threads)
        sides, views, stems = map(list, zip(*started, strict=True))
        first_method, passes = self._plan(sum(len(each.words) for each in stems))
        linked = first_links(first_method, stems, cut_chunks(*stems), 0, threads)
        fixed, jump_sample = (
            [known.soft_links(len(stems[0]))],
            max(1, len(stems[0]) // _JUMP_SAMPLE),
        )
        del stems
        chunks: deque[SoftLinks] = deque()
        lexicons = _count(views, chain(_keeping(linked, chunks), fixed), threads)
        if known.jumps.any() or not self.sees_order:
            views = self._with_jumps(views, known.jumps)
        for _ in range(self.iterations - passes):
            jump_counts = known.jumps + self._sample_jumps(lexicons, views, chunks, threads)
            views = self._with_jumps(views, jump_counts)
        with progress("aligning", passes, "iterations") as advance:
            for number in range(1, passes + 1):
                agreement = Agreement(self.settings._asdict(), lexicons, views)
                jump_counts = known.jumps.copy()
                # A chunk's old links are dropped as it is done, and the last ones only counted.
                old = (chunks.popleft() for _ in range(len(chunks)))
                linked = _expect(agreement, old, jump_sample, jump_counts, threads)
                linked = _keeping(linked, chunks) if number < passes or keeps_links else linked
                lexicons = _count(views, chain(linked, fixed), threads)
                views = self._with_jumps(views, jump_counts)
                release_all()
                advance(1)
        for side, view in zip(sides, views, strict=True):
            side.jumps = view.jumps
        return Trained(HmmModel(self.settings, lexicons, sides), views, chunks)

    def restore(self, settings: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> HmmModel:
        def part(name: str) -> dict[str, NDArray[Any]]:
            fields = (key.partition(".") for key in arrays)
            return {key: arrays[f"{name}.{key}"] for owner, _, key in fields if owner == name}

        lengths = list(dict.fromkeys(map(int, settings["prefix_lengths"])))
        return HmmModel(
            HmmSettings(*(float(settings[name]) for name in HmmSettings._fields)),
            [Lexicon(part(f"lexicon{level}")) for level in range(len(lengths) + 1)],
            [SideModel.from_arrays(part(name), lengths) for name in _SIDES],
        )

    def _plan(self, words: int) -> tuple[Model2Method, int]:
        """The first method, and how many iterations pass over all of a corpus of so many words.

        The other iterations come first, and learn only the jumps.
        """
        if words < _LARGE_CORPUS:
            return self.first_method, self.iterations
        quicker = dataclasses.replace(self.first_method, iterations=3, most_occurrences=2000)
        return quicker, max(self.iterations // 2, 1)

    def _start_side(self, known: Known, corpus: Corpus) -> tuple[SideModel, SideView, Corpus]:
        side = SideModel.start(corpus, self.prefix_lengths, known)
        stems = excerpt(shorten(corpus, self.first_length), 0, len(corpus) - len(known.links))
        return side, side.view(corpus), stems

    def _with_jumps(self, views: list[SideView], counts: NDArray[np.float64]) -> list[SideView]:
        return [
            view._replace(jumps=_estimate_jumps(*own) if self.sees_order else _EVEN_JUMPS)
            for view, own in zip(views, counts, strict=True)
        ]

    def _sample_jumps(
        self, lexicons: list[Lexicon], views: list[SideView], chunks: deque[SoftLinks], threads: int
    ) -> NDArray[np.float64]:
        """The jumps, counted on chunks from all over the corpus."""
        sample = list(chunks)[:: max(1, len(chunks) // _CHUNKS_FOR_JUMPS)]
        agreement = Agreement(self.settings._asdict(), lexicons, views)
        counts = np.zeros((2, 2, len(_FIRST_JUMPS)))
        deque(_expect(agreement, sample, 1, counts, threads), maxlen=0)
        return counts


def cut_chunks(source: Corpus, target: Corpus) -> list[tuple[int, int]]:
    """Runs of pairs with about equal work, which is the product of a pair's lengths."""
    work = np.cumsum((source.lengths + 4) * (target.lengths + 4))
    starts = np.flatnonzero(np.diff(work // _CELLS_A_CHUNK, prepend=-1)).tolist()
    return list(zip(starts, [*starts[1:], len(source)], strict=False))


def _count_words(corpus: Corpus) -> NDArray[np.float32]:
    counts = np.zeros(len(corpus.vocabulary), np.int64)
    for start in range(0, len(corpus.words), _WORDS_A_COUNT):
        counts += np.bincount(corpus.words[start : start + _WORDS_A_COUNT], minlength=len(counts))
    return counts.astype(np.float32)


def _keeping(chunks: Iterable[SoftLinks], kept: deque[SoftLinks]) -> Iterator[SoftLinks]:
    for chunk in chunks:
        kept.append(chunk)
        yield chunk


def _count(views: list[SideView], chunks: Iterable[SoftLinks], threads: int) -> list[Lexicon]:
    """Whole words are counted as the chunks come, and prefixes from the counts of those."""
    width = min(_WIDEST_SQUARE, math.isqrt(len(views[0].corpus.words)) // 4)

    def start_level(level: int) -> LexiconCounter:
        sources, targets = (int(view.classes[level].max(initial=-1)) + 1 for view in views)
        return LexiconCounter(sources, targets, width)

    def count_prefixes(level: int) -> Lexicon:
        counter = start_level(level)
        counter.add_lexicon(words, *(view.classes[level][np.argsort(view.ranks)] for view in views))
        return counter.finish()

    counter = start_level(-1)
    for chunk in chunks:
        counter.add_links(views, *chunk)
    words = counter.finish()
    return [*map_in_order(count_prefixes, range(len(views[0].classes) - 1), threads), words]


def _expect(
    agreement: Agreement,
    chunks: Iterable[SoftLinks],
    jump_sample: int,
    jump_counts: NDArray[np.float64],
    threads: int,
) -> Iterator[SoftLinks]:
    """Yield each chunk's new links, and add both directions' jumps to `jump_counts`."""
    for chunk, jumps in map_shards(partial(_expect_chunk, agreement, jump_sample), chunks, threads):
        jump_counts += jumps
        yield chunk


def _expect_chunk(
    agreement: Agreement, jump_sample: int, chunk: SoftLinks
) -> tuple[SoftLinks, NDArray[np.float64]]:
    links, offsets, jump_counts = agreement.expect(*chunk, jump_sample)
    return SoftLinks(chunk.first_pair, links, offsets), jump_counts


def _link_chunk(agreement: Agreement, directions: bool, chunk: tuple[int, int]) -> tuple[Any, ...]:
    return agreement.link(*chunk, directions)


def _estimate_jumps(
    taken: NDArray[np.float64], chances: NDArray[np.float64]
) -> NDArray[np.float32]:
    """Each jump's rate where it was possible, drawn a little towards the first guess."""
    rates = (taken + 10 * _FIRST_JUMPS) / (chances + 10)
    jumps: NDArray[np.float32] = (np.maximum(rates, rates[-1]) / rates.max()).astype(np.float32)
    return jumps
