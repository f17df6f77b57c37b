"""The links that the HMMs start from: those of the diagonal model, between prefixes of words."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.symmetrise import symmetrise
from _fastsmt.support.threads import map_chunks
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.alignment import _spelling
from fastsmt.alignment._method import AlignmentModel, Method

SOFT_LINK = np.dtype([("source", "<i2"), ("target", "<i2"), ("weight", "<f4")])

# Linking a block at a time bounds the memory, but each block reads most of the model.
_BLOCKS = 16
_LEAST_CHUNKS_A_BLOCK = 4


class SoftLinks(NamedTuple):
    """The weighted links of one chunk of pairs."""

    first_pair: int
    links: NDArray[np.uint64]
    offsets: NDArray[np.int64]


def shorten(corpus: Corpus, length: int) -> Corpus:
    """The corpus with each word cut to a plain prefix."""
    prefixes = [word[:length] for word in _spelling.plain_spellings(corpus.vocabulary)]
    vocabulary = Vocabulary.from_words(prefixes)
    words = _spelling.find_classes(prefixes, vocabulary)[corpus.words]
    return Corpus(words, corpus.offsets, vocabulary)


def first_links(
    method: Method, sides: list[Corpus], chunks: list[tuple[int, int]], seed: int, threads: int
) -> Iterator[SoftLinks]:
    """Train `method`, and yield each chunk's links, which all weigh 1."""
    model = method.train(sides[0], sides[1], seed, threads)
    bounds = [*(start for start, _ in chunks), len(sides[0])]
    size = max(_LEAST_CHUNKS_A_BLOCK, -(-len(chunks) // _BLOCKS))
    for block in map_chunks(partial(_link_block, model, sides, bounds), len(chunks), size, threads):
        yield from block


def _link_block(
    model: AlignmentModel, sides: list[Corpus], bounds: list[int], first_chunk: int, stop_chunk: int
) -> list[SoftLinks]:
    """`bounds` are the pairs between which the chunks lie."""
    first = bounds[first_chunk]
    source, target = (excerpt(side, first, bounds[stop_chunk]) for side in sides)
    forward, reverse, *_ = model.link(source, target, 1, directions=True)
    assert forward is not None and reverse is not None
    links = symmetrise(forward, reverse, "grow-diag-final-and", 1)
    soft = np.ones(len(links.positions), SOFT_LINK)
    soft["source"], soft["target"] = links.positions.T
    return [
        SoftLinks(start, soft[ends[0] : ends[-1]].view(np.uint64), ends - ends[0])
        for start, stop in pairwise(bounds[first_chunk : stop_chunk + 1])
        for ends in [links.offsets[start - first : stop - first + 1]]
    ]


def excerpt(corpus: Corpus, start: int, stop: int) -> Corpus:
    offsets = corpus.offsets[start : stop + 1]
    return Corpus(corpus.words[offsets[0] : offsets[-1]], offsets - offsets[0], corpus.vocabulary)
