"""Measuring a zipped spreadsheet before it is loaded: a small one can stand for gigabytes."""

import re
import zipfile
import zlib
from typing import BinaryIO

from _fastsmt.support.errors import InputError

MOST_BYTES = 512 << 20  # of the file, of its parts unpacked, and of the text of its cells
MOST_CELLS = 20_000_000  # from A1 to the last row and column in use: the empty ones take memory too

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>(?!</)(?:\s*<(?:\w+:)?v>(\d{1,9})<)?")
_XLSX_PLACE = re.compile(rb"""\br=["']([A-Za-z]{1,7})(\d{1,12})""")
_XLSX_SHARED = re.compile(rb"""\bt=["']s["']""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d{1,18})""")


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} unpacks to more than the limit of {MOST_BYTES >> 20} MiB; save it as CSV"
    )


def check_archive(file: BinaryIO, name: str) -> None:
    """Refuse a zip archive that is no spreadsheet, is damaged, or is past the limits."""
    try:
        with zipfile.ZipFile(file) as archive:
            parts = {part.filename.lower().replace("\\", "/"): part for part in archive.infolist()}
            is_ods = "mimetype" in parts and "content.xml" in parts
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                raise too_large(name)

            def read(path: str) -> bytes:
                """No more than the declared size: a part that has more fails its checksum."""
                with archive.open(parts[path]) as part:
                    return b"".join(iter(lambda: part.read(1 << 20), b""))

            if is_ods and b"spreadsheet" in read("mimetype"):
                sizes = [_measure_ods(read("content.xml"))]
            elif "xl/workbook.xml" in parts:
                strings = read("xl/sharedstrings.xml") if "xl/sharedstrings.xml" in parts else b""
                lengths = list(map(len, re.split(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>", strings)))
                sizes = [
                    _measure_xlsx(read(path), lengths) for path in parts if path.startswith("xl/")
                ]
            else:
                raise InputError(
                    f"{name} is a zip archive, but no xlsx or ods spreadsheet: unpack it first"
                )
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{name}: the spreadsheet or zip archive is damaged or cut short ({error}); "
            "copy or save it again"
        ) from None
    if sum(text for _, text in sizes) > MOST_BYTES:
        raise too_large(name)
    if sum(cells for cells, _ in sizes) > MOST_CELLS:
        raise InputError(
            f"{name} spans more than the limit of {MOST_CELLS:,} cells; delete any stray cell far "
            "from the table (Ctrl+End goes there), or save it as CSV"
        )


def _measure_xlsx(sheet: bytes, shared_lengths: list[int]) -> tuple[int, int]:
    """The cells that a sheet spans, and the bytes of the shared strings that they repeat."""
    rows, last_column, text = 0, b"", 0
    for cell in _XLSX_CELL.finditer(sheet):
        if place := _XLSX_PLACE.search(cell[1]):
            rows = max(rows, int(place[2]))
            last_column = max(last_column, place[1].upper().rjust(7))
        if cell[2] and _XLSX_SHARED.search(cell[1]) and int(cell[2]) < len(shared_lengths):
            text += shared_lengths[int(cell[2])]
    columns = 0
    for letter in last_column.strip():
        columns = 26 * columns + letter - ord("A") + 1
    return rows * columns, text


def _measure_ods(content: bytes) -> tuple[int, int]:
    """The same of all sheets, in which a row or a cell says how often it is repeated."""
    cells = text = row = column = rows = columns = row_repeats = 0
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if tag[1] == b"table":
            cells += rows * columns
            row = rows = columns = 0
        elif tag[1] == b"table-row":
            row, column, row_repeats = row + repeats, 0, repeats
        else:
            column += repeats
            if b"value" in attributes:
                rows, columns = row, max(columns, column)
                end = tag.end() if tag[0].endswith(b"/>") else content.find(b"<table:", tag.end())
                size = (end if end >= 0 else len(content)) - tag.end()
                text += size * repeats * row_repeats
    return cells + rows * columns, text
