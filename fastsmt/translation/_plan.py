"""What `prepare` finds out about raw lines, and `finish` needs to write their translations.

It is plain data. Character offsets count in the raw line, and token positions in the whole line.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Query, Term
from fastsmt.text._api import Cut


class Sentence(NamedTuple):
    """A part of a line that is searched and finished alone."""

    first: int  # token
    start: int  # character
    end: int
    stored: str | None  # a translation to give in place of the search's best


class LinePlan(NamedTuple):
    """A line that takes more than joining the search's tokens."""

    sentences: Sequence[Sentence]
    terms: Sequence[Term]
    stored: str | None  # for the line as a whole


class Plan(NamedTuple):
    """A batch of lines. The plain ones are only in the flat arrays."""

    raw: Lines
    cut: Cut  # their tokens, and where each stands in its raw line
    lines: Mapping[int, LinePlan]  # those that are not plain
    query: Query  # what the search sees
    copies_spaces: bool  # whether spaces in Chinese or the like must be carried over
