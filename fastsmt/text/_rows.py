"""What the readers of pairs pass to each other: what is wanted, rows of cells, and pairs."""

import datetime
import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import ArgumentTypeError, InputError, InputWarning
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_integer, check_languages

Columns: TypeAlias = Sequence[int | str]  # two: numbers from 1, or headings
Sides: TypeAlias = tuple[Lines, Lines]  # source and target, line for line

SAMPLE_ROWS = 300  # as many as are looked at to tell a table's form
_LINE_BREAK = re.compile(r"[\r\n]")


class Row(NamedTuple):
    line: int  # where it starts, from 1
    cells: list[str]

    @classmethod
    def of(cls, line: int, values: Sequence[object]) -> "Row":
        """Of cells that are already apart. An empty one is added, so none lacks a separator."""
        return cls(line, [*map(_as_text, values), ""])

    @property
    def filled(self) -> int:
        """How many cells have text."""
        return sum(1 for cell in self.cells if cell.strip())

    @property
    def width(self) -> int:
        """The number of cells, up to the last that has text."""
        width = len(self.cells)
        while width and not self.cells[width - 1].strip():
            width -= 1
        return width

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def show(self) -> str:
        """For a message: `1 'GEN 1:1', 2 'In the beginning...'`."""
        cells = enumerate(self.cells[: min(self.width, 12)], 1)
        return ", ".join(f"{number} {shorten(cell)}" for number, cell in cells)


class Pairs(NamedTuple):
    """Consecutive pairs, and what is known of where they came from."""

    source: Lines
    target: Lines
    name: str = ""  # of a table's file, with the sheet
    lines: Sequence[int] | None = None  # where each pair starts in a table
    width: int = 0  # of a table
    is_verbatim: bool = False  # whether quotation marks round a cell were taken for text
    languages: tuple[str, str] | None = None  # of its two sides, if the file names them
    can_slip: bool = True  # as lines and rows can, and the units of a translation memory cannot

    @property
    def sides(self) -> Sides:
        return self.source, self.target


class Choice(NamedTuple):
    """Which two of a file's languages or columns are wanted."""

    languages: tuple[str, str] | None = None
    columns: tuple[int | str, int | str] | None = None
    # An inherited choice was made for the training corpus, and holds only where it fits.
    inherits_languages: bool = False
    inherited_width: int | None = None  # of that corpus's table, or 0, if the columns are inherited
    may_lack_columns: bool = False  # whether input that is no table is let through

    @classmethod
    def of(cls, languages: object = None, columns: object = None) -> "Choice":
        """From the arguments of a public function."""
        return cls(check_languages(languages), _check_columns(columns))

    def after(self, corpus: Pairs) -> "Choice":
        """For the files that go with `corpus`, which was read by this choice."""
        languages = self.languages or corpus.languages
        return Choice(languages, self.columns, not self.languages, corpus.width, True)

    def or_languages(self, of_model: tuple[str, str] | None) -> "Choice":
        if self.languages:
            return self
        return self._replace(languages=of_model, inherits_languages=True)

    def check_no_columns(self) -> None:
        """For input that is no table."""
        if self.columns is not None and not self.may_lack_columns:
            raise InputError(
                "--columns chooses from one table of pairs, so it does not go with two files or "
                "with TMX; leave it out"
            )


def _check_columns(columns: object) -> tuple[int | str, int | str] | None:
    match columns:
        case None:
            return None
        case [source, target]:
            checked = _check_column(source), _check_column(target)
            if str(checked[0]).casefold() == str(checked[1]).casefold():
                raise InputError(f"the source and the target cannot both be column {source!r}")
            return checked
    raise ArgumentTypeError(
        f'columns must be two numbers or headings, such as (2, 3) or ("de", "en"), not {columns!r}'
    )


def _check_column(column: object) -> int | str:
    if not isinstance(column, str):
        return check_integer("a column's number", column, 1)
    if not (heading := column.strip()):
        raise InputError("a column is a number from 1 or a heading, and cannot be empty")
    return _check_column(int(heading)) if re.fullmatch("[0-9]{1,9}", heading) else heading


def _as_text(value: object) -> str:
    """As a spreadsheet shows it in the General format: 12, not 12.0."""
    if isinstance(value, str):
        return on_one_line(value).strip(" ")
    if value is None or value != value:  # a data frame has NaN in an empty cell
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.time | datetime.datetime) and not value.second:
        return str(value).removesuffix(":00")
    return str(value)


def on_one_line(text: str) -> str:
    """With a space in place of each line break and the blanks round it."""
    if "\n" in text or "\r" in text:
        return " ".join(filter(None, map(str.strip, _LINE_BREAK.split(text))))
    return text


def shorten(text: str, most: int = 40) -> str:
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
