"""Moses's types of lexicalised reordering model, and how each maps onto the six stored scores.

The six are monotone, swap and discontinuous towards the previous phrase ("backward"), then
towards the next ("forward").
"""

from typing import NamedTuple

from _fastsmt.support.errors import ArgumentTypeError, InputError

DEFAULT_REORDERING_TYPE = "msd-bidirectional-fe"

# The column of monotone, swap and discontinuous within one direction.
_ORIENTATIONS = {"msd": (0, 1, 2), "monotonicity": (0, 1, 1)}
# Whether the model scores towards the previous phrase, and towards the next.
_DIRECTIONS = {"bidirectional": (True, True), "backward": (True, False), "forward": (False, True)}
_CONDITIONS = ("fe", "f")
_SYNONYMS = {"unidirectional": "backward"}
# These tell how the table was estimated, or name the only way in which it is applied here.
_IGNORED = ("wbe", "phrase", "allff")


class ReorderingType(NamedTuple):
    """The parts of a name such as `msd-bidirectional-fe`, with Moses's defaults."""

    orientations: str
    direction: str = "backward"
    condition: str = "fe"

    @property
    def name(self) -> str:
        return "-".join(self)

    @property
    def depends_on_target(self) -> bool:
        return self.condition == "fe"


def parse_reordering_type(name: str) -> ReorderingType:
    """Take apart a type as moses.ini gives it."""
    if not isinstance(name, str):
        raise ArgumentTypeError(f"reordering_type must be a string, not {name!r}")
    parts = {}
    for word in name.split("-"):
        word = _SYNONYMS.get(word, word)
        if word in _ORIENTATIONS:
            parts["orientations"] = word
        elif word in _DIRECTIONS:
            parts["direction"] = word
        elif word in _CONDITIONS:
            parts["condition"] = word
        elif word not in _IGNORED:
            raise _unsupported(name, f"{word!r} is not supported")
    if "orientations" not in parts:
        raise _unsupported(name, "no orientations are named")
    return ReorderingType(**parts)


def _unsupported(name: str, reason: str) -> InputError:
    choices = "-".join("|".join(words) for words in (_ORIENTATIONS, _DIRECTIONS, _CONDITIONS))
    return InputError(f"reordering type {name!r}: {reason}; use a table of type {choices}")


def reordering_columns(reordering_type: str | None) -> tuple[int, ...]:
    """For each of the six stored scores, the column of Moses's feature that it adds to, or -1."""
    if reordering_type is None:
        return (-1,) * 6
    kind = parse_reordering_type(reordering_type)
    columns: list[int] = []
    for scored in _DIRECTIONS[kind.direction]:
        first = max(columns, default=-1) + 1
        columns += [first + column if scored else -1 for column in _ORIENTATIONS[kind.orientations]]
    return tuple(columns)


def stored_positions(reordering_type: str | None) -> list[int]:
    """For each column of Moses's table, which of the six stored scores holds it."""
    columns = reordering_columns(reordering_type)
    return [columns.index(column) for column in range(max(columns) + 1)]
