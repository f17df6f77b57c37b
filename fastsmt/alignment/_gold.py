"""Precision, recall and alignment error rate against gold links (Och and Ney 2003)."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.alignment._links import LinksSource, check_positions, links_text, parse_links
from fastsmt.text._api import source_name

_POSSIBLE = re.compile(r"(?<!\S)([0-9]+)[?p]([0-9]+)(?!\S)")


class LinkQuality(NamedTuple):
    """How well links match gold ones: `precision`, `recall` and `aer`, each from 0 to 100.

    `aer` is the alignment error rate, of which less is better.
    """

    precision: float
    recall: float
    aer: float

    def __str__(self) -> str:
        return f"precision {self.precision:.2f}, recall {self.recall:.2f}, AER {self.aer:.2f}"


def evaluate_links(
    links: LinksSource, gold: LinksSource, *, encoding: str | None = None
) -> LinkQuality:
    """Compare `links` with `gold`, which may cover only the first pairs.

    Each is a path, a list of lines, or one list of (i, j) a pair. In gold text, `i-j` is a sure
    link, and `i?j` or `ipj` a possible one.
    """
    return Gold(gold, encoding).evaluate(parse_links(links, encoding))


class Gold:
    """The right links of a corpus's first pairs. The sure ones are also possible."""

    def __init__(self, links: LinksSource, encoding: str | None) -> None:
        self.name = source_name(links, "the gold links")
        lines = list(links_text(links, encoding))
        self.possible, self.sure = (
            Links.parse(Lines.from_strings(_POSSIBLE.sub(new, line) for line in lines), self.name)
            for new in (r"\1-\2", "")
        )
        if not len(self.sure.positions):
            raise InputError(f"{self.name} has no sure link, written i-j, to compare with")

    def __len__(self) -> int:
        return len(self.sure)

    def check_fit(self, lengths: NDArray[np.int32]) -> None:
        """Refuse links that were not made for pairs of these source and target lengths."""
        self._check_count(len(lengths))
        check_positions(self.possible, lengths[: len(self)], self.name)

    def evaluate(self, links: Links) -> LinkQuality:
        self._check_count(len(links))
        found = _as_set(links.take(np.arange(len(self))))
        sure, possible = _as_set(self.sure), _as_set(self.possible)
        found_sure, found_possible = len(found & sure), len(found & possible)
        return LinkQuality(
            precision=100 * found_possible / max(len(found), 1),
            recall=100 * found_sure / len(sure),
            aer=100 - 100 * (found_sure + found_possible) / (len(found) + len(sure)),
        )

    def _check_count(self, pairs: int) -> None:
        if pairs < len(self):
            raise InputError(
                f"{self.name} has {len(self)} lines but the corpus has {pairs}; "
                "gold links are for the corpus's first pairs, line for line"
            )


def _as_set(links: Links) -> set[tuple[int, int, int]]:
    return {(pair, i, j) for pair, found in enumerate(links.to_lists()) for i, j in found}
