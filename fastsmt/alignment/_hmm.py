"""Training the default aligner: two HMMs that agree (see `_fastsmt.alignment.agreement`)."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.agreement import Agreement
from _fastsmt.alignment.lexicon import Lexicon, LexiconCounter
from _fastsmt.alignment.links import Links
from _fastsmt.alignment.symmetrise import symmetrise
from _fastsmt.support.errors import ModelError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import map_shards, progress, release_all
from fastsmt.alignment import _spelling
from fastsmt.alignment._method import Linking, Method

_SIDES = ("source", "target")
_CELLS_A_CHUNK = 1 << 18
_JUMP_SAMPLE = 2000  # pairs; 16 weights need no more
_SOFT_LINK = np.dtype([("source", "<i2"), ("target", "<i2"), ("weight", "<f4")])
_FIRST_JUMPS = np.append(np.exp(-0.5 * np.abs(np.arange(-7, 8) - 1)), 0.015).astype(np.float32)


class SoftLinks(NamedTuple):
    """The weighted links of one chunk of pairs."""

    first_pair: int
    links: NDArray[np.uint64]
    offsets: NDArray[np.int64]


class HmmSettings(NamedTuple):
    """Chosen on every second pair of the gold sets in docs/performance.md."""

    prior: float = 3.0  # the weight, in links, of the next shorter prefixes' distribution
    spelling_weight: float = 0.6  # the count that two words spelled the same start with
    least_likeness: float = 0.3  # words less alike than this start with none
    empty_weight: float = 0.25  # the odds of linking an ordinary word to nothing
    empty_prior: float = 5.0  # occurrences before a word's own unlinked share counts for half
    threshold: float = 0.56  # on a link's mean posterior


class SideView(NamedTuple):
    """One side of a corpus, as the compiled pass needs it. Arrays are by its own word ids."""

    corpus: Corpus
    classes: list[NDArray[np.int32]]  # for each level
    spellings: NDArray[np.uint64]
    occurrences: NDArray[np.float32]  # in training
    training_words: float
    jumps: NDArray[np.float32]


@dataclasses.dataclass
class SideModel:
    """What has been learned about one side."""

    prefixes: dict[int, Vocabulary]  # by their length, from the most frequent
    ranks: NDArray[np.int32]  # of each word, likewise
    occurrences: NDArray[np.float32]
    jumps: NDArray[np.float32]

    @classmethod
    def start(cls, corpus: Corpus, prefix_lengths: Sequence[int]) -> "SideModel":
        occurrences = np.bincount(corpus.words, minlength=len(corpus.vocabulary)).astype(np.float32)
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
        renumbered = (np.cumsum(occurs, dtype=np.int32) - 1)[corpus.words]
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

    def link(self, source: Corpus, target: Corpus, threads: int) -> Linking:
        views = [self.sides[0].view(source), self.sides[1].view(target)]
        agreement = Agreement(self.settings._asdict(), self.lexicons, views)
        chunks = cut_chunks(source, target) or [(0, 0)]
        parts = map_shards(partial(_link_chunk, agreement), chunks, min(threads, len(chunks)))
        forward, reverse, joint, scores = zip(*parts, strict=True)
        forward_links, reverse_links, links = map(Links.concatenate, (forward, reverse, joint))
        return Linking(forward_links, reverse_links, links, np.concatenate(scores))

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        parts = {f"lexicon{level}": each.arrays for level, each in enumerate(self.lexicons)}
        parts |= {name: side.to_arrays() for name, side in zip(_SIDES, self.sides, strict=True)}
        arrays = {f"{part}.{name}": each[name] for part, each in parts.items() for name in each}
        return {**self.settings._asdict(), "prefix_lengths": list(self.sides[0].prefixes)}, arrays


@dataclasses.dataclass(frozen=True)
class HmmMethod:
    """The settings of training."""

    first_method: Method  # gives the first links, on prefixes of `first_length`
    first_length: int = 4
    iterations: int = 4
    prefix_lengths: tuple[int, ...] = (3, 5)
    settings: HmmSettings = dataclasses.field(default_factory=HmmSettings)

    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> HmmModel:
        """Nothing here is random, so `seed` changes nothing."""
        chunks = self._first_links(source, target, seed, threads)
        sides = [SideModel.start(corpus, self.prefix_lengths) for corpus in (source, target)]
        views = [sides[0].view(source), sides[1].view(target)]
        jump_sample = max(1, len(source) // _JUMP_SAMPLE)
        with progress("aligning", self.iterations, "iterations") as advance:
            for _ in range(self.iterations):
                lexicons = _count(views, chunks, threads)
                agreement = Agreement(self.settings._asdict(), lexicons, views)
                for which, counts in enumerate(_expect(agreement, chunks, jump_sample, threads)):
                    sides[which].jumps = _estimate_jumps(*counts)
                    views[which] = views[which]._replace(jumps=sides[which].jumps)
                release_all()
                advance(1)
        return HmmModel(self.settings, _count(views, chunks, threads), sides)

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

    def _first_links(
        self, source: Corpus, target: Corpus, seed: int, threads: int
    ) -> list[SoftLinks]:
        stems = _shortened(source, self.first_length), _shortened(target, self.first_length)
        forward, reverse, *_ = self.first_method.train(*stems, seed, threads).link(*stems, threads)
        assert forward is not None and reverse is not None
        links = symmetrise(forward, reverse, "grow-diag-final-and", threads)
        soft = np.ones(len(links.positions), _SOFT_LINK)
        soft["source"], soft["target"] = links.positions.T
        return [
            SoftLinks(start, soft[ends[0] : ends[-1]].view(np.uint64), ends - ends[0])
            for start, stop in cut_chunks(source, target)
            for ends in [links.offsets[start : stop + 1]]
        ]


def cut_chunks(source: Corpus, target: Corpus) -> list[tuple[int, int]]:
    """Runs of pairs with about equal work, which is the product of a pair's lengths."""
    work = np.cumsum((source.lengths + 4) * (target.lengths + 4))
    starts = np.flatnonzero(np.diff(work // _CELLS_A_CHUNK, prepend=-1)).tolist()
    return list(zip(starts, [*starts[1:], len(source)], strict=False))


def _shortened(corpus: Corpus, length: int) -> Corpus:
    prefixes = [word[:length] for word in _spelling.plain_spellings(corpus.vocabulary)]
    vocabulary = Vocabulary.from_words(prefixes)
    words = _spelling.find_classes(prefixes, vocabulary)[corpus.words]
    return Corpus(words, corpus.offsets, vocabulary)


def _count(views: list[SideView], chunks: list[SoftLinks], threads: int) -> list[Lexicon]:
    source, target = views

    def count_level(level: int) -> Lexicon:
        counter = LexiconCounter(
            source.corpus, target.corpus, source.classes[level], target.classes[level]
        )
        for chunk in chunks:
            counter.add(*chunk)
        return counter.finish()

    return list(map_in_order(count_level, range(len(source.classes)), threads))


def _expect(
    agreement: Agreement, chunks: list[SoftLinks], jump_sample: int, threads: int
) -> NDArray[np.float64]:
    """Replace each chunk's links, and return the jump counts of both directions."""
    total = np.zeros((2, 2, len(_FIRST_JUMPS)))
    results = map_shards(partial(_expect_chunk, agreement, jump_sample), chunks, threads)
    for index, (links, offsets, jump_counts) in enumerate(results):
        chunks[index] = SoftLinks(chunks[index].first_pair, links, offsets)
        total += jump_counts
    return total


def _expect_chunk(agreement: Agreement, jump_sample: int, chunk: SoftLinks) -> tuple[Any, ...]:
    return agreement.expect(*chunk, jump_sample)


def _link_chunk(agreement: Agreement, chunk: tuple[int, int]) -> tuple[Any, ...]:
    return agreement.link(*chunk)


def _estimate_jumps(
    taken: NDArray[np.float64], chances: NDArray[np.float64]
) -> NDArray[np.float32]:
    """Each jump's rate where it was possible, drawn a little towards the first guess."""
    rates = (taken + 10 * _FIRST_JUMPS) / (chances + 10)
    jumps: NDArray[np.float32] = (np.maximum(rates, rates[-1]) / rates.max()).astype(np.float32)
    return jumps
