"""The rows of a spreadsheet: xlsx, ods or xls."""

import io
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from _fastsmt.support.errors import InputError
from fastsmt.text._chunks import ZIP
from fastsmt.text._rows import Row
from fastsmt.text._workbook_limits import MOST_BYTES, check_archive, too_large


def read_workbook(chunks: Iterator[bytes], name: str) -> dict[str, list[Row]]:
    """The rows of each sheet that is not hidden, numbered as the spreadsheet shows them."""
    file = io.BytesIO()
    for chunk in chunks:
        file.write(chunk)
        if file.tell() > MOST_BYTES:
            raise too_large(name)
    file.seek(0)
    if file.read(len(ZIP)) == ZIP:
        check_archive(file, name)
    file.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(file)
        return {
            sheet.name: _rows(book, sheet.name)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except BaseException as error:
        # A panic in the library's Rust is no `Exception`, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if not is_panic and not isinstance(
            error, CalamineError | ValueError | OverflowError | OSError
        ):
            raise
        raise InputError(
            f"{name} cannot be read as a spreadsheet ({error}); open it and save it again as "
            "xlsx or CSV, with no password"
        ) from None


def _rows(book: CalamineWorkbook, title: str) -> list[Row]:
    values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    return [Row.of(number, row) for number, row in enumerate(values, 1)]
