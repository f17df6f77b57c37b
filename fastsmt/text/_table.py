"""The one reader of tables: the pairs in two columns of TSV, `|||` lines, CSV or a workbook.

- A header: Skipped. It is known by its words (languages' names and codes, `Source`, `Translation`
  and the like, in several languages), or by standing above ids. `English`, `anglais` is a pair,
  since both mean the same. Name any other header with `--columns`.
- A title: Skipped if a header follows. With no header, it must start with `#`, or be one cell with
  an empty row below it.
- A column of ids, verse references, dates, scores, language codes or a few labels: Skipped, with a
  warning. If only one column of sentences is left, an error.
- Three columns of text, of which by their lengths the last two are the pair: An error that asks for
  `--columns`.
- Rows with more cells than the rest: A warning with their lines. The extra cells are ignored.
- Empty rows: Skipped. In tab-separated or `|||` lines with no header each is an empty pair, so
  `align` prints a line for each line.
- A line break in a cell: A space.
- A number or a date in a spreadsheet's cell: `12`, `0.5` or `2024-05-01`, whatever the cell's
  format. A formula gives its saved value.
- Several sheets: The longest table, and each sheet that has its two headings or, with no header,
  its shape. A warning lists them. Hidden sheets are skipped.

Commas and semicolons. A file is CSV if it starts with Excel's `sep=` line or a header, or if its
rows have equally many cells and no space follows the separators. Less is asked of a file whose name
ends in `.csv`, and when `--columns` is given. Sentences that merely have commas are not CSV.

Quotation marks in a tab-separated file are text, unless they show a spreadsheet's quoting: none
stands outside a quoted cell, and the quoted cells are all of them, or all those with commas, or
include one with a doubled mark, a tab or a line break.

The first 300 rows decide a table's form. In `align --load`, the first lines that a pipe sends do.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from _fastsmt.text.pairs import count_cells, has_more_tabs_than_bars, split_pairs
from fastsmt.text._delimited import (
    BARS,
    TAB,
    declared_separator,
    guess_csv_separator,
    has_quoted_cells,
    plain_rows,
    quoted_rows,
)
from fastsmt.text._layout import Layout, find_headings, find_layout
from fastsmt.text._rows import SAMPLE_ROWS, Choice, Pairs, Row, shorten, warn

_WORD = re.compile(rb"[^ \t\n]")
_CSV_NAME = re.compile(r"\.csv(\.\w+)?$", re.IGNORECASE)
_LINES_SHOWN = 10


def read_text_table(blocks: Iterator[Lines], name: str, choice: Choice) -> Iterator[Pairs]:
    """The first block that has any words decides the form, so a pipe is never waited for."""
    line = 1
    for first in blocks:
        if _WORD.search(first.data):
            break
        yield Pairs(*split_pairs(first, name), name, range(line, line + len(first)), 2, True)
        line += len(first)
    else:
        return
    if separator := declared_separator(first[0]):
        first, line = first.take(np.arange(1, len(first))), line + 1
    else:
        separator = _find_separator(first, name, choice)
    table = _Table(name, choice, is_plain=separator in (TAB, BARS))
    quoted = None if separator == TAB else separator != BARS
    blocks = chain([first], blocks)
    for lines in blocks:
        if quoted is None:
            quoted = has_quoted_cells(lines)
        if quoted:
            yield from map(
                table.cut_rows, quoted_rows(chain([lines], blocks), separator, name, line)
            )
        else:
            yield table.cut_lines(lines, separator, line)
            line += len(lines)
    table.warn_of_wide_rows()


def read_rows(rows: list[Row], name: str, choice: Choice) -> Pairs:
    """The pairs of a table whose cells are already apart."""
    table = _Table(name, choice, is_plain=False)
    pairs = table.cut_rows(rows)
    table.warn_of_wide_rows()
    return pairs


def read_sheets(sheets: dict[str, list[Row]], name: str, choice: Choice) -> Iterator[Pairs]:
    """The pairs of a workbook's longest table, and of the sheets that are laid out like it."""
    sizes = {title: sum(row.filled > 1 for row in rows) for title, rows in sheets.items()}
    tables = [title for title in sheets if sizes[title]]
    if not tables:
        if any(row.filled for rows in sheets.values() for row in rows):
            raise InputError(
                f"{name} has no row with two cells: put each sentence and its translation side "
                "by side, on one sheet"
            )
        return
    places = {title: f"{name}, sheet {title!r}" if len(sheets) > 1 else name for title in tables}
    headed = [title for title in tables if find_headings(sheets[title], choice) is not None]
    main = max(headed or tables, key=sizes.__getitem__)
    layout = find_layout(sheets[main], places[main], choice)
    choices = {
        title: choice if title == main else _choice_like(layout, sheets[title], choice)
        for title in tables
    }
    chosen = {title: each for title, each in choices.items() if each is not None}
    if len(used := [title for title in sheets if any(row.filled for row in sheets[title])]) > 1:
        skipped = ", ".join(repr(title) for title in used if title not in chosen)
        warn(
            f"{name}: read the sheet{'s' * (len(chosen) > 1)} {', '.join(map(repr, chosen))}"
            + f", and skipped {skipped}" * bool(skipped)
            + ". To read one sheet alone, save it as a file of its own"
        )
    for title, each in chosen.items():
        yield read_rows(sheets[title], places[title], each)


def _choice_like(main: Layout, rows: list[Row], choice: Choice) -> Choice | None:
    """How to read a further sheet, if it has the main one's headings or else its shape."""
    if main.header is not None:
        source, target = (main.header.cell(column).strip() for column in main.columns)
        by_heading = Choice(columns=(source, target))
        if find_headings(rows, by_heading) is not None:
            return by_heading if source.casefold() != target.casefold() else choice
        return None
    try:
        layout = find_layout(rows, "", choice)
    except InputError:
        return None
    is_alike = (layout.header, layout.columns, layout.width) == (None, main.columns, main.width)
    return choice if is_alike else None


def _head(lines: Lines) -> list[str]:
    return [lines[index] for index in range(min(len(lines), SAMPLE_ROWS))]


def _find_separator(lines: Lines, name: str, choice: Choice) -> str:
    head = _head(lines)
    filled = [line for line in head if line.strip()]
    if 2 * sum(TAB in line or BARS in line for line in filled) < len(filled):
        is_asked_for = choice.columns is not None and choice.inherited_width is None
        expected = is_asked_for or _CSV_NAME.search(name) is not None
        if separator := guess_csv_separator(head, expected=expected):
            return separator
    return TAB if has_more_tabs_than_bars(lines) else BARS


class _Table:
    """Takes the pairs out of each part of a table, by the layout of the first."""

    def __init__(self, name: str, choice: Choice, *, is_plain: bool) -> None:
        self._name, self._choice, self._is_plain = name, choice, is_plain
        self._layout: Layout | None = None
        self._wide_lines: list[int] = []  # the first few
        self._wide_count = 0

    def cut_lines(self, lines: Lines, separator: str, first_line: int) -> Pairs:
        """Of lines in which quotation marks are text."""
        layout, start = self._layout, 0
        if layout is None:
            head = plain_rows(_head(lines), separator, first_line)
            if all(len(row.cells) < 2 for row in head):
                self._check_separators(head)
            layout = self._decide(head)
            start = layout.start
        if start or layout.header or layout.columns != (0, 1):
            rows = plain_rows(lines, separator, first_line)[start:]
            return self._take(rows, layout)._replace(is_verbatim=True)
        sides = split_pairs(lines, self._name, first_line, separator == TAB)
        if separator == TAB:
            self._note_wide(
                (np.flatnonzero(count_cells(lines) > layout.width) + first_line).tolist()
            )
        numbers = range(first_line, first_line + len(lines))
        return Pairs(*sides, self._name, numbers, layout.width, True)

    def cut_rows(self, rows: list[Row]) -> Pairs:
        if (layout := self._layout) is None:
            layout = self._decide(rows)
            rows = rows[layout.start :]
        return self._take(rows, layout)

    def warn_of_wide_rows(self) -> None:
        if self._layout is None or not (count := self._wide_count):
            return
        places = ", ".join(f"line {line}" for line in self._wide_lines)
        if count > len(self._wide_lines):
            places += f" and {count - len(self._wide_lines):,} more"
        warn(
            f"{self._name}, {places}: more cells than the {self._layout.width} of other rows. "
            "The extra cells are ignored; if a separator stands inside a sentence, take it out "
            "or put the cell between quotation marks"
        )

    def _decide(self, rows: list[Row]) -> Layout:
        self._layout = find_layout(rows, self._name, self._choice, is_plain=self._is_plain)
        for notice in self._layout.notices:
            warn(notice)
        return self._layout

    def _take(self, rows: list[Row], layout: Layout) -> Pairs:
        self._check_separators(rows)
        if layout.header or not self._is_plain:
            rows = [row for row in rows if row.width]
        most = layout.width
        self._note_wide([row.line for row in rows if len(row.cells) > most and row.width > most])
        source, target = (Lines.from_strings(row.cell(at) for row in rows) for at in layout.columns)
        return Pairs(source, target, self._name, [row.line for row in rows], most, False)

    def _check_separators(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if len(row.cells) == 1 and row.cells[0].strip(" \t"):
                raise InputError(
                    f"{self._name}, line {row.line}: no separator between source and target in "
                    f"{shorten(row.cells[0], 60)}; give two files, or a table with the same "
                    "separator on every line: a tab, |||, or in a .csv file a comma or semicolon"
                )

    def _note_wide(self, lines: list[int]) -> None:
        self._wide_lines += lines[: _LINES_SHOWN - len(self._wide_lines)]
        self._wide_count += len(lines)
