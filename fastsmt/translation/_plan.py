"""What `prepare` finds out about raw lines, and `finish` needs to write their translations.

It is plain data. `start` and `end` count characters in the raw line. Positions, such as `first` and
`stop`, count the tokens that the search sees of the line.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fastsmt.decoding._api import Query, Term
from fastsmt.text._api import Cut

NO_PAIR = -1

# How a sentence's translation is cased, where that is not left to the target language's habit.
ALL_CAPITALS, CAPITAL, SMALL = "all capitals", "capital", "small"


class Slot(NamedTuple):
    """A protected span. The search sees a class token, and the output gets the text."""

    text: str
    ordered: bool  # whether it must stay in order with the others that are
    is_break: bool  # whether it is no word, and so keeps its own spacing
    before: str  # the character on each side of it in the raw line; empty at an edge
    after: str


class Pair(NamedTuple):
    """Tags, brackets or quotation marks, which are put back round the words that they held."""

    opening: str
    closing: str
    start: int
    end: int
    parent: int  # the pair that it lies in, or NO_PAIR
    first: int = 0  # the positions that it covers, with its own marks if the search sees those
    stop: int = 0
    is_tag: bool = False  # if so, the search never sees its marks


class Stored(NamedTuple):
    """A translation to give in place of the search's best, for some of the raw line."""

    text: str
    start: int
    end: int


class Sentence(NamedTuple):
    """A part of a line that is searched alone."""

    first: int
    stop: int
    start: int
    end: int
    gap: str | None  # what stands before it; None is the target language's usual gap
    case: str | None = None
    stored: Stored | None = None


class Key(NamedTuple):
    """A menu's accelerator."""

    sign: str
    letter: str
    position: int  # of the word that had it


class LinePlan(NamedTuple):
    """A line that takes more than joining the search's tokens."""

    words: Sequence[str]  # as the search sees them, but for stand-ins
    origins: Sequence[int]  # for each, its place among the line's tokens
    sentences: list[Sentence]
    ending: str = ""  # what stands after the last of them
    terms: Sequence[Term] = ()
    slots: Mapping[int, Slot] = {}  # by position
    pairs: Sequence[Pair] = ()  # in the order in which they open
    owners: Sequence[int] = ()  # for each position, the innermost pair round it
    key: Key | None = None
    recased: Mapping[int, str] = {}  # words inside a sentence that lost a CAPITAL or ALL_CAPITALS
    free: frozenset[str] = frozenset()  # signs such as = that have a space on both sides


class QuoteStyle(NamedTuple):
    """Quotation marks that the target language has."""

    opening: str
    closing: str
    space: str  # inside them, as in French


class Plan(NamedTuple):
    """A batch of lines. The plain ones are only in the flat arrays."""

    cut: Cut  # the lines, their tokens, and where each stands in its raw line
    lines: Mapping[int, LinePlan]  # those that are not plain
    stored: Mapping[int, str]  # the best translation of those that have one as a whole
    query: Query  # what the search sees
    quote_styles: Sequence[QuoteStyle]  # the usual one first
    copies_spaces: bool  # whether spaces in Chinese or the like must be carried over

    def has_stored(self) -> bool:
        sentences = (each for line in self.lines.values() for each in line.sentences)
        return bool(self.stored) or any(each.stored for each in sentences)
