"""The results of `fastsmt align`, each of which takes the corpus block by block."""

import argparse
import contextlib
import re
import sys
import warnings
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import check_plotting, open_output
from fastsmt.alignment._api import Gold, LinkCounts, pair_lengths, plot_links, tree_of_links

_LINES_LOOKED_AT = 100


class Block(NamedTuple):
    """Some consecutive pairs, and what was found in them."""

    source: Corpus
    target: Corpus
    links: Links
    scores: NDArray[np.float64]  # none for links that the user brought


class Output:
    def add(self, block: Block) -> None:
        """Take the next pairs."""

    def finish(self) -> None:
        """Do what has to wait for the last pair."""


def open_outputs(
    arguments: argparse.Namespace, gold: Gold | None, stack: contextlib.ExitStack
) -> list[Output]:
    """The results that were asked for. Their files appear once `stack` closes with no error."""

    def create(path: str | None) -> BinaryIO:
        return stack.enter_context(open_output(path))

    outputs: list[Output] = []
    if arguments.links is None:
        outputs.append(_Lines(create(arguments.output), lambda block: block.links.to_lines().data))
    if arguments.scores is not None:
        outputs.append(_Lines(create(arguments.scores), _spell_scores))
    if arguments.trees is not None:
        outputs.append(_Lines(create(arguments.trees), _spell_trees))
    if arguments.lexicon is not None:
        outputs.append(_Lexicon(create(arguments.lexicon)))
    if gold is not None:
        outputs.append(_Evaluation(gold))
    if arguments.plot is not None:
        outputs.append(_Plot(arguments.plot, arguments.plot_line or 1))
    return outputs


def _spell_scores(block: Block) -> bytes:
    return "".join(f"{score:.4f}\n" for score in block.scores.tolist()).encode()


def _spell_trees(block: Block) -> bytes:
    return "".join(
        tree_of_links(links, _words(block.source, pair), _words(block.target, pair)) + "\n"
        for pair, links in enumerate(block.links.to_lists())
    ).encode()


class _Lines(Output):
    """A line for each pair, written at once, since a program may be waiting for it."""

    def __init__(self, file: BinaryIO, spell: Callable[[Block], bytes]) -> None:
        self._file, self._spell = file, spell

    def add(self, block: Block) -> None:
        self._file.write(self._spell(block))
        self._file.flush()


class _Lexicon(Output):
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._counts, self._is_first_block = file, LinkCounts(), True

    def add(self, block: Block) -> None:
        if self._is_first_block and (_looks_raw(block.source) or _looks_raw(block.target)):
            warnings.warn(
                "most lines end in a word joined to its punctuation, which the lexicon counts as "
                "another word; put raw text through `fastsmt tokenize` first",
                InputWarning,
                stacklevel=1,
            )
        self._is_first_block = False
        self._counts.add(block.source, block.target, block.links)

    def finish(self) -> None:
        self._file.write(self._counts.to_bytes())


def _looks_raw(side: Corpus) -> bool:
    lines = [" ".join(_words(side, pair)) for pair in range(min(len(side), _LINES_LOOKED_AT))]
    return sum(bool(re.search(r"\w[.!?]$", line[-2:])) for line in lines) > len(lines) / 2


class _Evaluation(Output):
    def __init__(self, gold: Gold) -> None:
        self._gold = gold
        self._links: list[Links] = []
        self._lengths = np.zeros((0, 2), np.int32)

    def add(self, block: Block) -> None:
        if len(self._lengths) < len(self._gold):
            self._links.append(block.links)
            self._lengths = np.vstack([self._lengths, pair_lengths(block.source, block.target)])

    def finish(self) -> None:
        self._gold.check_fit(self._lengths)
        quality = self._gold.evaluate(Links.concatenate(self._links))
        print(f"{quality} (pairs 1 to {len(self._gold)})", file=sys.stderr)


class _Plot(Output):
    def __init__(self, path: str, line: int) -> None:
        check_plotting(path)
        self._path, self._line, self._lines_done = path, line, 0

    def add(self, block: Block) -> None:
        pair = self._line - 1 - self._lines_done
        if 0 <= pair < len(block.links):
            source, target = _words(block.source, pair), _words(block.target, pair)
            plot_links(source, target, block.links.take([pair]).to_lists()[0], self._path)
        self._lines_done += len(block.links)

    def finish(self) -> None:
        if self._lines_done < self._line:
            raise InputError(f"cannot plot line {self._line}: the corpus has {self._lines_done}")


def _words(side: Corpus, pair: int) -> list[str]:
    words = side.words[side.offsets[pair] : side.offsets[pair + 1]]
    return [side.vocabulary[word] for word in words]
