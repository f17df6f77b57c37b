"""Inversion transduction grammars over numbered words: their trees, and inside-outside EM."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.biparser import EMPTY, INVERTED, STRAIGHT, UNARY, Biparser, Chart
from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order

Pair: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32]]


class Branch(NamedTuple):
    """A rule that rewrites a symbol as others. A unary rule has its child on both sides."""

    parent: str
    kind: int
    left: str
    right: str


class Node(NamedTuple):
    """A rule in a derivation, which lists parents before children, in source order."""

    kind: int | None  # None: a terminal
    source: int  # a terminal's positions, or EMPTY
    target: int


def read_branch(rule: str) -> Branch | None:
    """The rule "A -> [B C]", "A -> <B C>" or "A -> B"; None for anything else."""
    parent, _, body = (part.strip() for part in rule.partition("->"))
    kind = {"[]": STRAIGHT, "<>": INVERTED}.get(body[:1] + body[-1:], UNARY)
    children = [body] if kind == UNARY else body[1:-1].split()
    if len(children) != (1 if kind == UNARY else 2):
        return None
    if not all(symbol.isidentifier() for symbol in (parent, *children)):
        return None
    return Branch(parent, kind, children[0], children[-1])


def children_first(branches: Sequence[Branch]) -> list[Branch]:
    """The rules in an order in which each unary one follows those that make its child."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for branch in branches:
        sorter.add(branch.parent, *([branch.left] if branch.kind == UNARY else []))
    try:
        ranks = {symbol: rank for rank, symbol in enumerate(sorter.static_order())}
    except CycleError as error:
        raise InputError(f"unary rules form a cycle: {', '.join(error.args[1])}") from None
    return sorted(branches, key=lambda branch: ranks[branch.parent])


def _final_symbols(symbols: Sequence[str], branches: Sequence[Branch]) -> list[bool]:
    """Whether each symbol can only stand at the end of both sentences."""
    inner = {branch.left for branch in branches if branch.kind != UNARY}
    inner |= {branch.right for branch in branches if branch.kind == INVERTED}
    while more := {branch.right for branch in branches if branch.parent in inner} - inner:
        inner |= more
    return [symbol not in inner for symbol in symbols]


@dataclass(frozen=True)
class NumberedGrammar:
    """A weighted grammar. The rules are numbered: first the branches, then the terminals."""

    symbols: Sequence[str]  # the start comes first
    branches: Sequence[Branch]  # children first
    keys: NDArray[np.int64]  # each terminal's pair of words, sorted
    preterminals: NDArray[np.int32]  # each terminal's symbol
    weights: NDArray[np.float64]  # for each rule

    @cached_property
    def _parents(self) -> NDArray[np.int32]:
        parents = [self.symbols.index(branch.parent) for branch in self.branches]
        return np.append(np.array(parents, np.int32), self.preterminals)

    @cached_property
    def _biparser(self) -> Biparser:
        number = self.symbols.index
        rows = [(kind, number(left), number(right)) for _, kind, left, right in self.branches]
        final = _final_symbols(self.symbols, self.branches)
        branches = np.array(rows, np.int32).reshape(-1, 3)
        return Biparser(branches, self.keys, self._parents, self.weights, final)

    def chart(self, pair: Pair, beam: int, *, viterbi: bool = False) -> Chart:
        """Parse a pair, widening the beam for as long as it loses every parse."""
        while True:
            chart = Chart(self._biparser, *pair, beam, viterbi)
            if chart.log_score > -math.inf or not chart.pruned:
                return chart
            beam *= 4

    def parse(self, pair: Pair, beam: int) -> tuple[list[Node], float]:
        """The best derivation, empty if there is none, and the log of its weight."""
        chart = self.chart(pair, beam, viterbi=True)
        return [self._node(*step) for step in chart.derivation()], chart.log_score

    def _node(self, rule: int, source: int, target: int) -> Node:
        if rule < len(self.branches):
            return Node(self.branches[rule].kind, EMPTY, EMPTY)
        has_source, has_target = divmod(int(self.keys[rule - len(self.branches)]), 1 << 32)
        return Node(None, source if has_source else EMPTY, target if has_target else EMPTY)

    def expect(
        self, pairs: Sequence[Pair], beam: int, threads: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The E step: each rule's expected count, and each pair's log inside score."""

        def expect_pair(pair: Pair) -> tuple[float, NDArray[np.int32], NDArray[np.float64]]:
            chart = self.chart(pair, beam)
            return chart.log_score, *chart.expected_counts()

        counts, scores = np.zeros(len(self.weights)), []
        for score, rules, pair_counts in map_in_order(expect_pair, pairs, threads):
            np.add.at(counts, rules, pair_counts)
            scores.append(score)
        return counts, np.array(scores)

    def estimate(self, counts: NDArray[np.float64]) -> "NumberedGrammar":
        """The M step. A symbol that was never used keeps its weights."""
        totals = np.bincount(self._parents, counts)[self._parents]
        weights = np.divide(counts, totals, out=self.weights.copy(), where=totals > 0)
        return replace(self, weights=weights)


def links_of(derivation: Sequence[Node]) -> list[tuple[int, int]]:
    return [(source, target) for _, source, target in derivation if EMPTY not in (source, target)]
