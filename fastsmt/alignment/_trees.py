"""Bilingual trees in the notation of Wu (1997): [ straight ] and < inverted >, in source order.

Leaves are `source/target`, in source order, and `ε` is the empty word. Brackets directly inside
others of their kind are left out. In a word, a backslash precedes each of `\\ / [ ] < > ε`.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from _fastsmt.alignment.biparser import EMPTY, INVERTED, STRAIGHT, UNARY
from _fastsmt.support.errors import InputError
from fastsmt.alignment._biparsing import Node

EMPTY_SPELLING = "ε"
_ESCAPES = str.maketrans({mark: "\\" + mark for mark in "\\/[]<>" + EMPTY_SPELLING})
_BRACKETS = {STRAIGHT: ("[", "]"), INVERTED: ("<", ">")}


class _Tree(NamedTuple):
    kind: int | None  # None: a leaf
    tokens: list[str]  # without the outer brackets

    def inside(self, parent: int | None) -> list[str]:
        """The tokens as a child. Brackets directly inside others of their kind are left out."""
        if self.kind is None or self.kind == parent:
            return self.tokens
        opening, closing = _BRACKETS[self.kind]
        return [opening, *self.tokens, closing]


class _Block(NamedTuple):
    """A tree over some links that are consecutive on both sides."""

    tree: _Tree
    start: int  # ranks in the target's order
    end: int


def _leaf(source: Sequence[str], i: int, target: Sequence[str], j: int) -> _Tree:
    words = (
        EMPTY_SPELLING if position == EMPTY else side[position].translate(_ESCAPES)
        for side, position in ((source, i), (target, j))
    )
    return _Tree(None, ["/".join(words)])


def _join(kind: int, first: _Tree, *others: _Tree) -> _Tree:
    """The tree over some others. It uses up the first, which keeps long chains linear."""
    if not others:
        return first
    tokens = first.inside(kind)
    for tree in others:
        tokens += tree.inside(kind)
    return _Tree(kind, tokens)


def tree_of_derivation(
    derivation: Sequence[Node], source: Sequence[str], target: Sequence[str]
) -> str:
    trees: list[_Tree] = []
    for node in reversed(derivation):
        if node.kind is None:
            trees.append(_leaf(source, node.source, target, node.target))
        elif node.kind != UNARY:
            trees.append(_join(node.kind, trees.pop(), trees.pop()))
    return " ".join(trees[0].inside(None))


def tree_of_links(
    links: Sequence[tuple[int, int]], source: Sequence[str], target: Sequence[str]
) -> str:
    """The bracketing grammar's one derivation of sorted links, found by shift and reduce."""
    sources, targets = [i for i, _ in links], sorted(j for _, j in links)
    next_source = dict(pairwise([EMPTY, *sources, len(source)]))
    next_target = dict(pairwise([EMPTY, *targets, len(target)]))
    ranks = {j: rank for rank, j in enumerate(targets)}

    def unlinked_after(i: int, j: int) -> list[_Tree]:
        positions = [(k, EMPTY) for k in range(i + 1, next_source[i])]
        positions += [(EMPTY, k) for k in range(j + 1, next_target[j])]
        return [_leaf(source, left, target, right) for left, right in positions]

    stack: list[_Block] = []
    for i, j in links:
        tree = _join(STRAIGHT, _leaf(source, i, target, j), *unlinked_after(i, j))
        start, end = ranks[j], ranks[j] + 1
        while stack and (stack[-1].end == start or stack[-1].start == end):
            before = stack.pop()
            tree = _join(STRAIGHT if before.end == start else INVERTED, before.tree, tree)
            start, end = min(start, before.start), max(end, before.end)
        stack.append(_Block(tree, start, end))
    if len(stack) > 1 or len(set(sources)) < len(links):
        raise InputError("these links have no bilingual tree; align with the method itg")
    trees = unlinked_after(EMPTY, EMPTY) + [block.tree for block in stack]
    return " ".join(_join(STRAIGHT, *trees).inside(None)) if trees else ""
