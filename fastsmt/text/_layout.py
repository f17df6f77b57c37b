"""From a table's first rows: where its pairs start, and which two columns hold them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from _fastsmt.support.errors import InputError
from fastsmt.text import _headings
from fastsmt.text._column_kinds import (
    FEW_LABELS,
    describe_non_text,
    holds_labels,
    holds_prose,
    is_label,
    length_agreement,
)
from fastsmt.text._headings import is_short, meaning, names_columns, names_language
from fastsmt.text._language_names import LANGUAGE_OF, fold
from fastsmt.text._rows import SAMPLE_ROWS, Choice, Row, shorten

_DEEPEST_HEADER = 20  # rows
_ENOUGH_ROWS = 20  # for their lengths and shapes to mean something
_OPTION = "--columns SRC TGT (numbers from 1, or headings)"


class Layout(NamedTuple):
    start: int  # the index of the first row below any title and header
    header: Row | None
    columns: tuple[int, int]  # from 0
    width: int  # of an ordinary row
    notices: list[str]  # what was decided for the user


def find_layout(
    rows: Sequence[Row], name: str, choice: Choice, *, is_plain: bool = False
) -> Layout:
    """With `is_plain`, the rows are lines with tabs or bars, each of which may be a pair."""
    rows = rows[:SAMPLE_ROWS]
    if not any(row.filled for row in rows):
        return Layout(0, None, (0, 1), 2, [])
    named = find_headings(rows, choice)
    at = _find_header(rows) if named is None else named
    header = None if at is None else rows[at]
    start = _below_title(rows, is_plain) if at is None else at + 1
    table = _Sample(name, header, [row for row in rows[start:] if row.filled])
    if choice.columns and (choice.inherited_width is None or table.takes(choice, named)):
        columns = table.given_columns(choice.columns)
    else:
        columns = table.guess_columns(choice.languages)
    if header is None:
        table.doubt_first_row(columns)
    elif named is None:
        table.mention_header(columns)
    above = [row for row in rows[: start if at is None else at] if row.filled]
    if above and (header is None or any(row.filled > 1 for row in above)):
        table.notices.append(
            f"{name}: skipped what stands above line {above[-1].line + 1} as a title "
            f"({above[0].show()})"
        )
    return Layout(start, header, columns, max(table.width, max(columns) + 1), table.notices)


def find_headings(rows: Sequence[Row], choice: Choice) -> int | None:
    """The index of the row that has the headings that were asked for, if any were."""
    wanted = {fold(column) for column in choice.columns or () if isinstance(column, str)}
    for at, row in enumerate(rows[:SAMPLE_ROWS] if wanted else ()):
        if row.filled > 1 and wanted <= {fold(cell) for cell in row.cells if len(cell) < 500}:
            return at
    return None


def _find_header(rows: Sequence[Row]) -> int | None:
    full = [at for at, row in enumerate(rows[:_DEEPEST_HEADER]) if row.filled > 1]
    for place, at in enumerate(full):
        row, above = rows[at], [rows[each] for each in full[:place]]
        if (sentences := sum(not is_short(cell) for cell in row.cells)) > 1:
            return None
        # Details of an export may stand above a header, but they are set off or are narrower.
        is_set_off = place and not rows[at - 1].filled and names_columns(row.cells)
        if sentences or (not is_set_off and any(each.filled >= row.filled for each in above)):
            continue
        if names_columns(row.cells) or _differs_from_body(row, rows[at + 1 :]):
            return at
    return None


def _differs_from_body(row: Row, below: Sequence[Row]) -> bool:
    """Whether unknown words head a column of ids, or stand beside a language's name."""
    if any(is_label(cell.strip()) and cell.strip()[-1].isdecimal() for cell in row.cells[:1]):
        return False
    words = [cell for cell in row.cells if cell.strip() and not is_label(cell.strip())]
    if len(words) < 2:
        return False
    for column, cell in enumerate(row.cells):
        cells = _filled(below, column)
        may_head_ids = not any(map(str.isdecimal, cell)) and (cell.strip() or column == 0)
        if may_head_ids and not is_label(cell.strip()) and holds_labels(cells):
            if column == 0 or meaning(cell) == {_headings.OTHER}:
                return len(row.cells) > 2
            if column > 1 and cell.strip() and holds_prose(_filled(below, 0)):
                return True
    return _has_one_language(words[:2]) and any(
        holds_prose(_filled(below, column)) for column in range(row.width)
    )


def _has_one_language(cells: Sequence[str]) -> bool:
    """As in `Spanish`, `Bribri`: no list has the name of every language."""
    unknown = [cell for cell in cells if meaning(cell) is None]
    return len(unknown) == 1 and any(map(names_language, cells))


def _below_title(rows: Sequence[Row], is_plain: bool) -> int:
    """Where a table with no header starts.

    A lone cell may be a pair that lacks a side, or a mistake. It is a title if it is a comment,
    or if an empty row follows and it is not a plain line with a separator.
    """
    first = next((at for at, row in enumerate(rows[:_DEEPEST_HEADER]) if row.filled > 1), 0)
    lone = [row for row in rows[:first] if row.filled]
    if not lone or (is_plain and any(len(row.cells) > 1 for row in lone)):
        return 0
    is_comment = all(row.cells[0].startswith("#") for row in lone)
    return first if is_comment or not rows[first - 1].filled else 0


def _filled(rows: Sequence[Row], column: int) -> list[str]:
    return [cell for row in rows if (cell := row.cell(column).strip())]


class _Sample:
    """A table's header and the first rows below it that are not empty."""

    def __init__(self, name: str, header: Row | None, body: list[Row]) -> None:
        self.name, self.header, self.body = name, header, body
        self.notices: list[str] = []
        widths = Counter(row.width for row in body if row.width > 1)
        usual = min(widths, key=lambda width: (-widths[width], width), default=2)
        self.width = max(usual, header.width if header else 0)

    def takes(self, choice: Choice, named: int | None) -> bool:
        """Whether columns that were chosen for another table mean the same in this one."""
        numbers = [column for column in choice.columns or () if isinstance(column, int)]
        if len(numbers) < 2:
            return named is not None and max(numbers, default=0) <= self.width
        if max(numbers) > self.width or choice.inherited_width not in (0, self.width):
            return False
        return self.width == 2 or not any(self._non_text(number - 1) for number in numbers)

    def given_columns(self, given: tuple[int | str, int | str]) -> tuple[int, int]:
        source, target = map(self._given_column, given)
        if source == target:
            raise self._error(f"{given[0]!r} and {given[1]!r} are the same column")
        return source, target

    def _given_column(self, column: int | str) -> int:
        if isinstance(column, int):
            rows = [*self.body, *filter(None, [self.header])]
            if rows and column > max(len(row.cells) for row in rows):
                raise self._error(f"there is no column {column}")
            return column - 1
        cells = self.header.cells if self.header else []
        found = [at for at, cell in enumerate(cells) if fold(cell) == fold(column)]
        if len(found) != 1:
            which = "several columns have" if found else "no column has"
            raise self._error(f"{which} the heading {column!r}")
        return found[0]

    def guess_columns(self, languages: tuple[str, str] | None) -> tuple[int, int]:
        texts: list[int] = []
        skipped: dict[int, str] = {}
        for column in range(self.width):
            if kind := self._non_text(column):
                skipped[column] = kind
            elif len(texts := [*texts, column]) == 3 and self.header is None:
                break
        if by_heading := self._by_headings(texts, languages):
            return by_heading
        if len(texts) < 2:
            return self._without_two_texts(texts, skipped)
        if len(texts) > 2 and self.header is None:
            self._check_agreement(*texts[:3])
        passed = [
            f"column {column + 1} ({kind})"
            for column, kind in skipped.items()
            if column < texts[1] and kind != "nothing"
        ]
        if passed and self.header is None:
            self.notices.append(
                f"{self.name}: skipped {', '.join(passed)}, and read columns {texts[0] + 1} and "
                f"{texts[1] + 1}{self._first_row()}. To choose others, give {_OPTION}"
            )
        return texts[0], texts[1]

    def _non_text(self, column: int) -> str | None:
        heading = self.header.cell(column) if self.header else ""
        if not (cells := _filled(self.body, column)):
            return "nothing" if not heading.strip() and len(self.body) > 1 else None
        kind, says = describe_non_text(cells), meaning(heading)
        if fold(heading) == "id" and not kind and holds_prose(cells):
            return None  # Indonesian
        if column == 0 and len(cells) > 2 and len(set(cells)) == 1 and is_short(cells[0]):
            kind = kind or FEW_LABELS
        if says == {_headings.OTHER}:
            return kind or f"headed {shorten(heading)}"
        return None if names_language(heading) else kind

    def _by_headings(
        self, texts: list[int], languages: tuple[str, str] | None
    ) -> tuple[int, int] | None:
        """The columns that are headed by the two languages, or as the source and the target."""
        if self.header is None:
            return None
        headings = {column: self.header.cell(column) for column in texts}

        def headed(wanted: str) -> list[int]:
            code = fold(wanted).replace("_", "-")
            exact = [at for at, cell in headings.items() if fold(cell).replace("_", "-") == code]
            sought = LANGUAGE_OF.get(code.partition("-")[0], wanted)
            return exact or [at for at, cell in headings.items() if sought in (meaning(cell) or ())]

        for pair in filter(None, [languages, (_headings.SOURCE, _headings.TARGET)]):
            sources, targets = map(headed, pair)
            if len(sources) == len(targets) == 1 and sources != targets:
                return sources[0], targets[0]
        return None

    def _without_two_texts(self, texts: list[int], skipped: dict[int, str]) -> tuple[int, int]:
        """Numbers and their names are a corpus. Ids and sentences are half of one."""
        filled = [column for column in range(self.width) if skipped.get(column) != "nothing"]
        source, target = filled[:2] if len(filled) > 1 else (0, 1)
        odd = [column for column in (source, target) if skipped.get(column, "nothing") != "nothing"]
        if texts and odd and len(self.body) > 2:
            problem = f"column {odd[0] + 1} holds {skipped[odd[0]]}, not a language"
            if skipped[odd[0]] != FEW_LABELS and holds_prose(_filled(self.body, texts[0])):
                raise self._error(f"{problem}, and only one column has text")
            self.notices.append(
                f"{self.name}: {problem}{self._first_row()}. If it is meant, give "
                f"--columns {source + 1} {target + 1}"
            )
        return source, target

    def _check_agreement(self, *columns: int) -> None:
        """Catch a column of names or keys in front, whatever they look like."""
        if len(self.body) >= _ENOUGH_ROWS:
            first, second, third = ([row.cell(at) for row in self.body] for at in columns)
            if length_agreement(first, second) < 0.3 and length_agreement(second, third) > 0.6:
                raise self._error(
                    f"by their lengths, columns {columns[1] + 1} and {columns[2] + 1} translate "
                    f"each other, and column {columns[0] + 1} does not"
                )

    def mention_header(self, columns: tuple[int, int]) -> None:
        assert self.header is not None
        source, target = map(self.header.cell, columns)
        if (meaning(source), meaning(target)) != ({_headings.SOURCE}, {_headings.TARGET}):
            self.notices.append(
                f"{self.name}: line {self.header.line} is a header; the source is column "
                f"{columns[0] + 1} ({shorten(source)}) and the target is column {columns[1] + 1} "
                f"({shorten(target)}). To choose by heading, give --columns SRC TGT"
            )

    def doubt_first_row(self, columns: tuple[int, int]) -> None:
        """Mention a first pair that may be a header in words that are not known."""

        def is_bare(row: Row) -> bool:
            cells = map(row.cell, columns)
            return all(is_short(cell) and 0 < len(cell.split()) <= 2 for cell in cells)

        if not self.body or not is_bare(first := self.body[0]):
            return
        cells = [first.cell(column).strip() for column in columns]
        stands_out = len(self.body) >= _ENOUGH_ROWS and not any(map(is_bare, self.body[1:]))
        has_words = all(len(cell) > 2 or not cell.isascii() for cell in cells)
        if (stands_out and has_words) or _has_one_language(cells):
            options = " ".join(f'"{cell}"' for cell in cells)
            self.notices.append(
                f"{self.name}: line {first.line} is read as a pair ({first.show()}). If it is a "
                f"header, give --columns {options}"
            )

    def _first_row(self) -> str:
        row = self.header or next((row for row in self.body if row.filled > 1), None)
        return f"; line {row.line} has {row.show()}" if row else ""

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.name}: {problem}{self._first_row()}. Choose with {_OPTION}")
