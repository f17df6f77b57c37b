"""Alignment with the bracketing inversion transduction grammar (Wu 1997).

`--method itg` uses the form that gives each alignment exactly one derivation:

    A -> [A B] | [B B] | [C B] | [A C] | [B C] | [C C]
    B -> <A A> | <B A> | <C A> | <A C> | <B C> | <C C>

A `C` is one link, with the unlinked source words that follow it and then the unlinked target words.
Unlinked words before a side's first link attach at the top of the tree. The grammar allows 2, 6, 22
and 90 of the orders of 2, 3, 4 and 5 words.

Training starts from the `diagonal` method's tables and goes on by inside-outside EM. Parsing keeps
the best spans of each total length (Saers, Nivre and Wu 2009), and always finds a parse. A pair
with a side of over 100 words is cut along the diagonal into pieces of up to 64.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.biparser import EMPTY, word_pair_keys
from _fastsmt.alignment.links import Links
from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.support.errors import ModelError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import progress
from fastsmt.alignment._biparsing import (
    NumberedGrammar,
    Pair,
    children_first,
    links_of,
    read_branch,
)
from fastsmt.alignment._method import Linking
from fastsmt.alignment._model2 import Model2Method
from fastsmt.alignment._pieces import Pieces

# Each alignment has one derivation. A link takes the unlinked source words that follow it, then the
# unlinked target words, and so becomes a C. Those before the first links are taken by S and R.
# The weights are where EM starts: word order is mostly kept.
BRACKETING_RULES = {
    **{"A -> [A B]": 0.06, "A -> [B B]": 0.02, "A -> [C B]": 0.02},
    **{"A -> [A C]": 0.7, "A -> [B C]": 0.02, "A -> [C C]": 0.18},
    **{f"B -> <{left} {right}>": 1 / 6 for left in "ABC" for right in "AC"},
    **{"C -> D": 0.85, "C -> [C Target]": 0.15, "D -> Link": 0.85, "D -> [D Source]": 0.15},
    **{"S -> R": 0.85, "S -> [Source S]": 0.14, "S -> Source": 0.01},
    **{"R -> A": 0.8, "R -> B": 0.03, "R -> C": 0.03, "R -> [Target R]": 0.13, "R -> Target": 0.01},
}
_BRANCHES = children_first([branch for rule in BRACKETING_RULES if (branch := read_branch(rule))])
_SYMBOLS = ("S", "R", "A", "B", "C", "D", "Link", "Source", "Target")

_BEAM = 10
_LONGEST_WHOLE = 100
_LONGEST_PIECE = 64
_LEAST_TRANSLATION = 1e-3  # word pairs that start below this in either direction get no rule
_LEAST_COUNT = 1e-3  # added to each expected count, so that every pair keeps a parse


@dataclass(frozen=True)
class ItgModel:
    grammar: NumberedGrammar
    sizes: tuple[int, int]  # of the vocabularies; each is also the id of all unknown words

    def link(self, source: Corpus, target: Corpus, threads: int, directions: bool) -> Linking:
        pieces = Pieces(source, target, _LONGEST_WHOLE, _LONGEST_PIECE)
        pairs = _pairs(pieces, self.sizes)
        positions: list[NDArray[np.int32]] = [np.zeros((0, 2), np.int32)]
        scores = []
        with progress("parsing", len(pairs), "pairs") as advance:
            for found, score in map_in_order(self._link_pair, pairs, threads):
                positions.append(found)
                scores.append(score)
                advance(1)
        offsets = np.cumsum([len(found) for found in positions], dtype=np.int64)
        links = Links(np.concatenate(positions), offsets)
        return pieces.join_linking(Linking(None, None, links, np.array(scores)))

    def _link_pair(self, pair: Pair) -> tuple[NDArray[np.int32], float]:
        derivation, log_score = self.grammar.parse(pair, _BEAM)
        links = np.array(links_of(derivation), np.int32).reshape(-1, 2)
        return links, log_score / max(1, sum(map(len, pair)))

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        arrays = {"keys": self.grammar.keys, "weights": self.grammar.weights}
        return {"sizes": list(self.sizes)}, arrays


@dataclass(frozen=True)
class ItgMethod:
    """Inside-outside EM, starting from the translation tables that `first` learns."""

    first: Model2Method
    iterations: int

    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> ItgModel:
        sizes = len(source.vocabulary), len(target.vocabulary)
        pieces = Pieces(source, target, _LONGEST_WHOLE, _LONGEST_PIECE)
        grammar, pairs = self._first_grammar(source, target, threads), _pairs(pieces, sizes)
        with progress("training the grammar", self.iterations, "iterations") as advance:
            for _ in range(self.iterations):
                counts, _scores = grammar.expect(pairs, _BEAM, threads)
                grammar = grammar.estimate(counts + _LEAST_COUNT)
                advance(1)
        return ItgModel(grammar, sizes)

    def restore(self, settings: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> ItgModel:
        keys, weights = arrays["keys"], arrays["weights"]
        source_size, target_size = map(int, settings["sizes"])
        if not (
            keys.dtype == np.int64
            and weights.dtype == np.float64
            and weights.shape == (len(_BRANCHES) + len(keys),)
            and ((weights > 0) & (weights <= 1)).all()
            and (np.diff(keys) > 0).all()
            and np.count_nonzero(_preterminals(keys) != _SYMBOLS.index("Link"))
            == source_size + target_size + 2
        ):
            raise ModelError("the aligner's grammar is damaged; train it again")
        return ItgModel(_bracketing_grammar(keys, weights), (source_size, target_size))

    def _first_grammar(self, source: Corpus, target: Corpus, threads: int) -> NumberedGrammar:
        """Weigh a word pair by the geometric mean of its counts in the two directions."""
        sources, targets, forward = self._translations(source, target, threads)
        reverse_targets, reverse_sources, reverse = self._translations(target, source, threads)
        links, in_forward, in_reverse = np.intersect1d(
            word_pair_keys(sources, targets),
            word_pair_keys(reverse_sources, reverse_targets),
            assume_unique=True,
            return_indices=True,
        )
        of_source, of_target = _word_counts(source), _word_counts(target)
        lone_sources = word_pair_keys(np.arange(len(of_source)), EMPTY)
        lone_targets = word_pair_keys(EMPTY, np.arange(len(of_target)))
        keys = np.concatenate([links, lone_sources, lone_targets])
        of_links = np.sqrt(forward[in_forward] * reverse[in_reverse])
        order = np.argsort(keys)
        weights = {read_branch(rule): weight for rule, weight in BRACKETING_RULES.items()}
        counts = np.append(
            [weights[branch] for branch in _BRANCHES],
            np.concatenate([of_links, of_source, of_target])[order],
        )
        return _bracketing_grammar(keys[order], counts).estimate(counts)

    def _translations(
        self, given: Corpus, generated: Corpus, threads: int
    ) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.float64]]:
        """The likely pairs of a given and a generated word, and how often each is expected."""
        table = self.first.train_direction(Occurrences(given, generated), threads).table
        kept = np.flatnonzero((table.probabilities > _LEAST_TRANSLATION) & (table.words != EMPTY))
        words, rows = table.words[kept], np.searchsorted(table.offsets, kept, side="right") - 1
        return words, rows, table.probabilities[kept] * _word_counts(given)[words]


def _word_counts(side: Corpus) -> NDArray[np.float64]:
    """How often each word occurs, and then the unknown word."""
    counts = np.bincount(side.words, minlength=len(side.vocabulary) + 1)
    return counts.astype(np.float64) + _LEAST_COUNT


def _preterminals(keys: NDArray[np.int64]) -> NDArray[np.int32]:
    sources, targets = np.divmod(keys, 1 << 32)
    link, source, target = map(_SYMBOLS.index, ("Link", "Source", "Target"))
    return np.select([targets == 0, sources == 0], [source, target], link).astype(np.int32)


def _bracketing_grammar(keys: NDArray[np.int64], weights: NDArray[np.float64]) -> NumberedGrammar:
    return NumberedGrammar(_SYMBOLS, _BRANCHES, keys, _preterminals(keys), weights)


def _pairs(pieces: Pieces, sizes: tuple[int, int]) -> list[Pair]:
    def sentences(side: Corpus, unknown: int) -> list[NDArray[np.int32]]:
        words = np.minimum(side.words, unknown)
        return [words[start:end] for start, end in pairwise(side.offsets.tolist())]

    sources, targets = sentences(pieces.source, sizes[0]), sentences(pieces.target, sizes[1])
    return list(zip(sources, targets, strict=True))
