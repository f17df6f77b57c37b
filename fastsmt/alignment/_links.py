"""Word links that the user brings, checked against their corpus."""

import operator
import os
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.text._api import TextSource, check_same_length, read_lines, source_name

LinksSource: TypeAlias = TextSource | Iterable[Iterable[Sequence[int]]] | Links


def read_links(
    links: LinksSource | None, source: Corpus, target: Corpus, *, encoding: str | None = None
) -> Links:
    """The links in a file of `i-j`, or in one list of (i, j) a pair, if they fit the corpus."""
    if links is None:
        raise ArgumentTypeError("give the word links too: `fastsmt.align` makes them")
    name = source_name(links, "the links")
    links = parse_links(links, encoding)
    check_same_length(name, len(links), "the corpus", len(source))
    check_positions(links, pair_lengths(source, target), name)
    return links


def parse_links(links: LinksSource, encoding: str | None) -> Links:
    """The links, not yet checked against any corpus."""
    if isinstance(links, Links):
        return links
    return Links.parse(links_text(links, encoding), source_name(links, "the links"))


def links_text(links: LinksSource, encoding: str | None) -> Lines:
    """A line for each pair."""
    if isinstance(links, str | os.PathLike | Lines):
        return read_lines(links, encoding=encoding)
    return links.to_lines() if isinstance(links, Links) else _spell_links(links)


def pair_lengths(source: Corpus, target: Corpus) -> NDArray[np.int32]:
    """A row for each pair: its source length and its target length."""
    return np.stack([source.lengths, target.lengths], axis=1).astype(np.int32)


def _spell_links(pairs: Iterable[str | Iterable[Sequence[int]]]) -> Lines:
    try:
        lines = [
            pair.strip()
            if isinstance(pair, str)
            else " ".join(f"{operator.index(i)}-{operator.index(j)}" for i, j in pair)
            for pair in pairs
        ]
    except (TypeError, ValueError):
        raise ArgumentTypeError(
            "links must be a path, or one list of (source, target) positions for each sentence "
            "pair, such as [[(0, 0), (1, 2)], [(0, 1)]]"
        ) from None
    return Lines.from_strings(lines)


def check_positions(links: Links, lengths: NDArray[np.int32], name: str) -> None:
    """Refuse a link that points outside its sentence, with the likely reason."""
    limits = np.repeat(lengths, np.diff(links.offsets), axis=0)
    outside = links.positions >= limits
    if not outside.any():
        return
    first = int(outside.argmax()) // 2
    line = int(np.searchsorted(links.offsets, first, side="right"))
    swapped, from_one = links.positions[:, ::-1], links.positions.min() >= 1
    if from_one and (links.positions <= limits).all():
        advice = "The links fit if counted from 1: subtract 1 from every position"
    elif (swapped < limits).all():
        advice = "The links fit once swapped: write the source position first"
    elif from_one and (swapped <= limits).all():
        advice = "The links fit once swapped and counted from 1: write source-target, from 0"
    else:
        advice = "Links must be made from this same text, split into the same tokens"
    (i, j), (source_length, target_length) = links.positions[first], limits[first]
    raise InputError(
        f"{name}, line {line}: the link {i}-{j} points outside a pair of {source_length} source "
        f"and {target_length} target words. {advice}"
    )
