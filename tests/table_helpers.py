"""Rows as spreadsheets and translation tools save them, written without the reader's library."""

import csv
import datetime
import io

import pytest


def as_csv(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def as_xlsx(sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_ods(sheets):
    pytest.importorskip("odf")
    from odf import opendocument, table, text

    def make_cell(value):
        if isinstance(value, int | float):
            return table.TableCell(valuetype="float", value=value)
        if isinstance(value, datetime.date):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        cell = table.TableCell(valuetype="string") if value else table.TableCell()
        for line in value.splitlines():
            cell.addElement(text.P(text=line))
        return cell

    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in rows:
            sheet.addElement(cells := table.TableRow())
            for value in row or [""]:
                cells.addElement(make_cell(value))
    book.write(file := io.BytesIO())
    return file.getvalue()


def as_tmx(units, header="*all*", unit_attributes=""):
    """Each unit maps language codes to the XML of their segments."""
    segments = (
        "".join(f'<tuv xml:lang="{code}"><seg>{text}</seg></tuv>' for code, text in unit.items())
        for unit in units
    )
    body = "".join(f"<tu {unit_attributes}>{each}</tu>\n" for each in segments)
    return f'<tmx version="1.4"><header srclang="{header}"/><body>\n{body}</body></tmx>'
