"""Counts from a linked corpus that guide the linking of another, in the form that eflomal has."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.link_counts import LinkCounter
from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._links import check_positions, pair_lengths
from fastsmt.text._api import check_same_length

_FIELDS = {"LEX": 4, "FERF": 4, "FERR": 4, "HMMF": 3, "HMMR": 3}


class Priors(NamedTuple):
    """As they are read. "Forward" is the direction in which each target word has one link."""

    words: list[tuple[str, str, float]]  # source, target
    forward_jumps: dict[int, float]
    reverse_jumps: dict[int, float]
    source_fertilities: list[tuple[str, int, float]]  # a word, and how many links it had
    target_fertilities: list[tuple[str, int, float]]


class CountedPriors(NamedTuple):
    """The same, as they are counted and written."""

    words: Mapping[tuple[str, str], float]
    forward_jumps: Mapping[int, float]
    reverse_jumps: Mapping[int, float]
    source_fertilities: Mapping[tuple[str, int], float]
    target_fertilities: Mapping[tuple[str, int], float]


def count_priors(
    sides: tuple[Lines, Lines], directions: Mapping[str, Links], *, reverse: bool
) -> CountedPriors:
    """`directions` has the forward and the reverse links, by the names of their files."""
    source, target = corpora = list(map(Corpus.encode, sides))
    for name, links in directions.items():
        check_same_length(name, len(links), "the corpus", len(source))
        check_positions(links, pair_lengths(source, target), name)
    both = [list(directions.values())[at] for at in (0, -1)]
    counter = LinkCounter()
    counter.add(*sides, both[reverse])
    sources, targets, ones, others, counts = counter.finish()
    spelt = list(sources), list(targets)
    rows = zip(ones.tolist(), others.tolist(), counts.tolist(), strict=True)
    words = Counter({(spelt[0][one], spelt[1][other]): count for one, other, count in rows})
    order = (1, 0) if reverse else (0, 1)
    jumps = [_count_jumps(corpora[side], both[side], side) for side in order]
    fertilities = [_count_fertilities(corpora[side], both[side], side) for side in order]
    return CountedPriors(words, jumps[0], jumps[1], fertilities[0], fertilities[1])


def format_priors(priors: CountedPriors) -> Iterator[str]:
    for name, counts in ("LEX", priors[0]), ("FERF", priors[3]), ("FERR", priors[4]):
        yield from (f"{name}\t{a}\t{b}\t{count:g}\n" for (a, b), count in sorted(counts.items()))
    for name, jumps in ("HMMF", priors[1]), ("HMMR", priors[2]):
        yield from (f"{name}\t{jump}\t{count:g}\n" for jump, count in sorted(jumps.items()))


def parse_priors(lines: Iterable[str], name: str) -> Priors:
    priors = Priors([], {}, {}, [], [])
    for number, line in enumerate(lines, 1):
        kind, *fields = line.rstrip("\r\n").split("\t")
        try:
            if _FIELDS.get(kind) != len(fields) + 1 or not 0 <= (count := float(fields[-1])) < 1e30:
                raise ValueError(line)
            if kind == "LEX":
                priors.words.append((fields[0], fields[1], count))
            elif len(fields) == 2:
                jumps = priors.forward_jumps if kind == "HMMF" else priors.reverse_jumps
                jumps[int(fields[0])] = count
            else:
                listed = priors.source_fertilities if kind == "FERF" else priors.target_fertilities
                listed.append((fields[0], int(fields[1]), count))
        except ValueError:
            raise InputError(
                f"{name}, line {number}: not a line of priors, as eflomal-makepriors writes them"
            ) from None
    return priors


def _pairs_of(links: Links) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(links), dtype=np.int64), np.diff(links.offsets))


def _count_jumps(given: Corpus, links: Links, side: int) -> Counter[int]:
    """Along the other side: from before the start, from link to link, and to beyond the end."""
    pairs, generated = _pairs_of(links), links.positions[:, 1 - side]
    order = np.argsort(keys := pairs << 32 | generated, kind="stable")
    places = np.append(links.positions[order, side], -1)  # so that index -1 is before the start
    is_first = np.diff(pairs, prepend=-1) != 0
    inner = places[:-1] - np.where(is_first, -1, np.roll(places[:-1], 1))
    lasts = places[np.where(np.diff(links.offsets) > 0, links.offsets[1:] - 1, -1)]
    jumps = np.append(inner[np.diff(keys[order], prepend=-1) != 0], given.lengths - lasts)
    return Counter(
        dict(zip(*(each.tolist() for each in np.unique(jumps, return_counts=True)), strict=True))
    )


def _count_fertilities(given: Corpus, links: Links, side: int) -> Counter[tuple[str, int]]:
    places = given.offsets[_pairs_of(links)] + links.positions[:, side]
    fertilities = np.bincount(places, minlength=len(given.words))
    keys = (given.words.astype(np.int64) << 32 | fertilities)[fertilities > 0]
    rows = zip(*(each.tolist() for each in np.unique(keys, return_counts=True)), strict=True)
    return Counter({(given.vocabulary[key >> 32], key & 0xFFFFFFFF): count for key, count in rows})
