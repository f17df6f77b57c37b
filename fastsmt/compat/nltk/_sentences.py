"""Sentences as NLTK takes them."""

from collections.abc import Hashable, Sequence
from typing import TypeAlias

from _fastsmt.support.errors import InputError

Tokens: TypeAlias = Sequence[Hashable]


def check_corpus(
    list_of_references: Sequence[Sequence[Tokens]], hypotheses: Sequence[Tokens]
) -> None:
    if len(list_of_references) != len(hypotheses):
        raise AssertionError(  # the type that NLTK's callers catch
            f"there are {len(hypotheses)} hypotheses but {len(list_of_references)} lists of "
            "references; give one list for each hypothesis"
        )
    for number, references in enumerate(list_of_references, 1):
        if not len(references):
            raise InputError(f"hypothesis {number} has no reference; give at least one")
