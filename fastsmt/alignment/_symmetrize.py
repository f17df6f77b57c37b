"""Choosing one set of links from what a model found."""

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.symmetrise import HEURISTICS, symmetrise
from _fastsmt.support.errors import InputError
from fastsmt._support._api import check_choice
from fastsmt.alignment._method import Linking

SYMMETRIZATIONS = (*HEURISTICS, "forward", "reverse")
DEFAULT_HEURISTIC = "grow-diag-final-and"

_METHODS_WITHOUT_DIRECTIONS = ("itg", "monotone")


def check_symmetrize(symmetrize: str | None, method: str) -> None:
    if symmetrize is not None:
        check_choice("symmetrize", symmetrize, SYMMETRIZATIONS)
        if method in _METHODS_WITHOUT_DIRECTIONS:
            raise InputError(f"{method} has no directions to combine: leave out symmetrize")


def choose_links(linking: Linking, symmetrize: str | None, threads: int) -> Links:
    """The links that `symmetrize` names; for None, the method's own if it has any."""
    if symmetrize is None and linking.joint is not None:
        return linking.joint
    assert linking.forward is not None and linking.reverse is not None
    if symmetrize == "forward":
        return linking.forward
    if symmetrize == "reverse":
        return linking.reverse
    return symmetrise(linking.forward, linking.reverse, symmetrize or DEFAULT_HEURISTIC, threads)
