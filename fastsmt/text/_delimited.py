"""Tables as text: telling what parts the cells and whether they are quoted, and reading rows."""

import contextlib
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.text._headings import names_columns
from fastsmt.text._lines import MAX_LINE_SIZE, line_too_long
from fastsmt.text._rows import Row, on_one_line

TAB, BARS = "\t", "|||"

_DECLARATION = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
_QUOTED_CELL = re.compile(rb'(?<![^\t\n])"([^"]*(?:""[^"]*)*)"(?=[\t\n])')
_FEWEST_ALL_QUOTED = 6  # cells; one or two pairs may well be quotations

# `csv` ends a row at a CR, and some versions refuse NUL. No valid text has a lone surrogate.
_HIDE_STRAYS = {ord("\r"): "\ud800", 0: "\ud801"}
_SHOW_STRAYS = {0xD800: "\r", 0xD801: "\0"}


def declared_separator(first_line: str) -> str | None:
    """What Excel's `sep=;` line names."""
    match = _DECLARATION.fullmatch(first_line)
    return match[1] if match else None


def guess_csv_separator(lines: Sequence[str], *, expected: bool) -> str | None:
    """The separator that cuts these lines into even rows, or None if they are only sentences.

    Prose has commas too, but not equally many on each line, and with a space after them. Less
    evidence is needed where a table is `expected`, by the file's name or the user's options.
    """
    fits = {each: _fit(lines, each, expected) for each in (TAB, ";", ",")}
    # Only the right separator makes sense of all the quotation marks.
    candidates = [each for each, fit in fits.items() if fit]
    sound = [each for each in candidates if _parse(lines, each, strict=True) is not None]
    return max(sound or candidates, key=fits.__getitem__, default=None)


def _parse(lines: Sequence[str], separator: str, *, strict: bool) -> list[list[str]] | None:
    """The rows that are not empty, or None if the quoting is wrong."""
    hidden = (line.translate(_HIDE_STRAYS) + "\n" for line in lines)
    reader, rows = csv.reader(hidden, delimiter=separator, strict=strict), []
    with _long_cells():
        try:
            for row in reader:
                if "".join(row).strip():
                    rows.append(row)
        except csv.Error as error:
            return rows if "end of data" in str(error) else None  # the sample may end in a cell
    return rows


def _fit(lines: Sequence[str], separator: str, expected: bool) -> float:
    """From 0, for no table, upwards."""
    rows = _parse(lines, separator, strict=False) or []
    first = next((at for at, row in enumerate(rows[:10]) if len(row) > 1), None)
    if first is None:
        return 0
    header = next((at for at, row in enumerate(rows[:10]) if names_columns(row)), None)
    if header is not None:
        return 2 + sum(len(row) == len(rows[header]) for row in rows) / len(rows)
    body = rows[first:]
    widths = Counter(map(len, body))
    width = max(widths, key=lambda each: (widths[each], -each))
    evenness = widths[width] / len(body) if width > 1 and len(body) > first else 0
    cells = [cell for row in body for cell in row[1:]]
    spaced = sum(cell[:1] == " " for cell in cells) / len(cells) if separator != TAB else 0
    if spaced > 0.5:
        return evenness / 2 if expected and evenness > 0.95 else 0
    if expected or separator == TAB or lines[0].startswith('"'):
        return evenness - spaced / 2 if evenness >= 0.5 else 0
    return evenness - spaced / 2 if evenness >= 0.8 and len(body) > 1 else 0


def has_quoted_cells(lines: Lines) -> bool | None:
    """Whether tab-separated lines have a spreadsheet's quoting; None if nothing shows it yet.

    A spreadsheet leaves no quotation mark bare, and it quotes either every cell or only those
    that need it. Sentences that are quotations do neither.
    """
    data, end, quoted = lines.data, 0, []
    while (start := data.find(b'"', end)) >= 0:
        if not (match := _QUOTED_CELL.match(data, start)):
            return False
        if b"\n" in match[1] and _spans_whole_rows(data, start, match.end()):
            return False
        quoted.append(match[1])
        end = match.end()
    if not quoted:
        return None
    if any(b'"' in cell or b"\t" in cell or b"\n" in cell for cell in quoted):
        return True
    bare = _QUOTED_CELL.sub(b"", data)
    if not re.search(rb"[^\s\d.+-]", bare):
        has_header = names_columns([cell.decode() for cell in quoted[:2]])
        return len(quoted) >= _FEWEST_ALL_QUOTED or has_header or None
    # Excel also quotes each cell that has a comma.
    for_commas = len(quoted) > 2 and b"," not in bare and all(b"," in cell for cell in quoted)
    return for_commas or None


def _spans_whole_rows(data: bytes, start: int, end: int) -> bool:
    """Whether each line is a row as it stands: a quotation can go on for several sentences."""
    spanned = data[data.rfind(b"\n", 0, start) + 1 : data.find(b"\n", end)].split(b"\n")
    tabs = {line.count(b"\t") for line in spanned if line.strip()}
    return 0 not in tabs and b"\t" in data[start:end]


def plain_rows(lines: Iterable[str], separator: str, first_line: int) -> list[Row]:
    """Rows in which quotation marks are text."""
    if separator == BARS:
        rows = ([cell.strip(" ") for cell in line.split(BARS)] for line in lines)
    else:
        rows = (line.split(separator) for line in lines)
    return [Row(number, cells) for number, cells in enumerate(rows, first_line)]


def quoted_rows(
    blocks: Iterable[Lines], separator: str, name: str, first_line: int
) -> Iterator[list[Row]]:
    """Rows by the rules of CSV, in batches that do not wait for a block that is not needed."""
    block_is_used_up = has_strays = False

    def each_line() -> Iterator[str]:
        nonlocal block_is_used_up, has_strays
        for lines in blocks:
            has_strays |= b"\r" in lines.data or b"\0" in lines.data
            for number, line in enumerate(lines, 1):
                block_is_used_up = number == len(lines)
                yield (line.translate(_HIDE_STRAYS) if has_strays else line) + "\n"

    reader = csv.reader(
        each_line(), delimiter=separator, skipinitialspace=separator != TAB, strict=True
    )

    def next_batch() -> list[Row]:
        rows, line = [], first_line + reader.line_num
        try:
            for cells in reader:
                if has_strays:
                    cells = [cell.translate(_SHOW_STRAYS) for cell in cells]
                rows.append(Row(line, [on_one_line(cell).strip(" ") for cell in cells]))
                line = first_line + reader.line_num
                if block_is_used_up:
                    break
        except csv.Error as error:
            if "field limit" in str(error):
                raise line_too_long(name, line) from None
            raise InputError(
                f"{name}, line {line}: a cell starts with a quotation mark but does not end with "
                'one; put the whole cell between " and double each " inside it, or save the '
                "table as xlsx"
            ) from None
        return rows

    while True:
        with _long_cells():
            rows = next_batch()
        if not rows:
            return
        yield rows


@contextlib.contextmanager
def _long_cells() -> Iterator[None]:
    """The limit belongs to the whole process, so it is put back."""
    before = csv.field_size_limit(MAX_LINE_SIZE)
    try:
        yield
    finally:
        csv.field_size_limit(before)
