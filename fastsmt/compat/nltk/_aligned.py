"""Word links and sentence pairs as NLTK holds them."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from _fastsmt.support.errors import ArgumentTypeError
from fastsmt.alignment._api import parse_links

# Two positions, and then anything. A second position of None marks an unlinked word.
Link: TypeAlias = tuple[Any, ...]

_SHOWN_LETTERS = 20


class Alignment(frozenset[Link]):
    """A set of links (i, j, ...) between the positions of two sentences."""

    def __new__(cls, pairs: Iterable[Link]) -> "Alignment":
        return super().__new__(cls, pairs)

    @classmethod
    def fromstring(cls, s: str) -> "Alignment":
        """The links in text such as `0-0 2-1`."""
        return cls(parse_links([" ".join(s.split())], None).to_lists()[0])

    def __getitem__(self, key: int) -> list[Link]:
        """The links whose first position is `key`."""
        if not isinstance(key, int):
            raise ArgumentTypeError(f"a position must be a whole number, not {key!r}")
        return self._by_position.get(key, [])

    def invert(self) -> "Alignment":
        """The links with their two positions swapped. Unlinked words drop out."""
        return Alignment((j, i, *rest) for i, j, *rest in self if j is not None)

    def range(self, positions: Iterable[int] | None = None) -> list[int]:
        """In order, the positions that `positions` are linked to; by default, that any are."""
        groups = (self._by_position.get(i, []) for i in positions or self._by_position)
        return sorted({link[1] for group in groups for link in group} - {None})

    def __repr__(self) -> str:
        return f"Alignment({sorted(self, key=_unlinked_first)})"

    def __str__(self) -> str:
        return " ".join(f"{i}-{j}" for i, j in sorted(linked_positions(self)))

    @functools.cached_property
    def _by_position(self) -> dict[int, list[Link]]:
        groups: dict[int, list[Link]] = {}
        for link in self:
            groups.setdefault(link[0], []).append(link)
        return groups


class AlignedSent:
    """A sentence (`words`), its translation (`mots`), and links from the first to the second."""

    def __init__(
        self, words: Sequence[Any], mots: Sequence[Any], alignment: Alignment | None = None
    ) -> None:
        self._words, self._mots = words, mots
        self.alignment = Alignment(()) if alignment is None else alignment

    @property
    def words(self) -> Sequence[Any]:
        """The side that `IBMModel1` generates."""
        return self._words

    @property
    def mots(self) -> Sequence[Any]:
        """The side that `IBMModel1` is given."""
        return self._mots

    @property
    def alignment(self) -> Alignment:
        """Links (position in `words`, position in `mots`). New ones must fit both."""
        return self._alignment

    @alignment.setter
    def alignment(self, alignment: Alignment) -> None:
        if not isinstance(alignment, Alignment):
            raise ArgumentTypeError(
                f"alignment must be this module's Alignment, not a {type(alignment).__name__}"
            )
        # The type and the words are NLTK's, which its callers match.
        if any(not 0 <= link[0] < len(self._words) for link in alignment):
            raise IndexError("Alignment is outside boundary of words")
        if any(not 0 <= j < len(self._mots) for _, j in linked_positions(alignment)):
            raise IndexError("Alignment is outside boundary of mots")
        self._alignment = alignment

    def invert(self) -> "AlignedSent":
        """The same pair in the other direction."""
        return AlignedSent(self._mots, self._words, self._alignment.invert())

    def __repr__(self) -> str:
        return f"AlignedSent({list(self._words)}, {list(self._mots)}, {self._alignment!r})"

    def __str__(self) -> str:
        return f"<AlignedSent: '{_opening(self._words)}...' -> '{_opening(self._mots)}...'>"


def linked_positions(links: Iterable[Link]) -> list[tuple[int, int]]:
    """The two positions of each link that has both."""
    return [(link[0], link[1]) for link in links if link[1] is not None]


def _unlinked_first(link: Link) -> Link:
    return link[0], -1 if link[1] is None else link[1], link[2:]


def _opening(words: Sequence[str]) -> str:
    letters = " ".join(words)[:_SHOWN_LETTERS]
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in letters)
