"""Tables for download. Text never becomes a formula, and numbers and dates stay numbers and dates."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Protocol

from core.periods import LOCAL

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\n]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SHEET_ROWS = 1_048_576
_EXACT_DIGITS = 15  # a spreadsheet keeps no more of a number


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


def write_csv(stream: Writable, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Commas and decimal points, to a text stream. Text that would start a formula gets an apostrophe in front."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)


def _csv_cell(value: object) -> object:
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(LOCAL).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    text = str(value)
    if "\r" in text:  # `csv` would leave it unquoted, and a spreadsheet would start a new row there
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def xlsx_bytes(header: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    """Instants are shown in local time. Rows that one sheet cannot hold go on to the next."""
    from openpyxl import Workbook  # slow to import

    book = Workbook(write_only=True)
    sheet = _new_sheet(book, header)
    for number, row in enumerate(rows):
        if number and number % (_SHEET_ROWS - 1) == 0:
            sheet = _new_sheet(book, header)
        sheet.append(_xlsx_row(sheet, row))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _new_sheet(book: Any, header: Sequence[object]) -> Any:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet()
    sheet.freeze_panes = "A2"
    titles = _xlsx_row(sheet, header)
    for column, title in enumerate(titles, 1):
        title.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = max(20, len(str(title.value)) + 2)
    sheet.append(titles)
    return sheet


def _xlsx_row(sheet: Any, row: Sequence[object]) -> list[Any]:
    from openpyxl.cell import WriteOnlyCell

    cells = []
    for value in row:
        cell: Any = WriteOnlyCell(sheet)
        if isinstance(value, datetime) and value.tzinfo:
            cell.value = value.astimezone(LOCAL).replace(tzinfo=None)
        elif isinstance(value, Decimal) and value.is_finite():
            cell.value = value
            cell.number_format = ("0." + "0" * -int(value.as_tuple().exponent)).rstrip(".")
        elif value is None or isinstance(value, date) or (isinstance(value, int) and abs(value) < 10**_EXACT_DIGITS):
            cell.value = value
        else:
            cell.value = _NOT_IN_XML.sub("", str(value))
            cell.data_type = "s"
        cells.append(cell)
    return cells
