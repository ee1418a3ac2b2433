"""XLSX in which users' text stays text: never a formula, a link or a number."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from schemas.problems import refusal

Row = Sequence[Any]  # of cells; None leaves one empty

_MOST_ROWS = 1_048_576  # that a sheet can hold
_WIDEST_COLUMN = 500  # pixels
_STREAMED_COLUMNS = 25
_STREAMED_WIDTH = 20  # characters


def workbook(
    sheets: Mapping[str, Iterable[Row]],
    created: datetime | None = None,
    *,
    streamed: bool = False,
    finish: Callable[[xlsxwriter.Workbook], None] = lambda book: None,
) -> bytes:
    """Write a workbook from each sheet's name and rows. The first row is the sheet's heading.

    `streamed` saves memory, but cannot fit the columns to their text. `finish` may add to the
    workbook before it is closed. Raises `InputError` if a sheet has too many rows.
    """
    file = io.BytesIO()
    settings = {"default_date_format": "yyyy-mm-dd hh:mm:ss", "constant_memory": streamed}
    with xlsxwriter.Workbook(file, settings) as book:
        book.set_properties({"created": created or datetime.now()})
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            _write_rows(sheet, rows, bold)
            if streamed:
                sheet.set_column(0, _STREAMED_COLUMNS, _STREAMED_WIDTH)
            else:
                sheet.autofit(_WIDEST_COLUMN)
        finish(book)
    return file.getvalue()


def table_rows(headings: Row, rows: Iterable[Row], note: str) -> list[Row]:
    """Lay out a table for a sheet of its own: its headings, its rows, and any note under them."""
    return [headings, *rows, [note or None]]


def refuse_if_too_long(rows: int) -> None:
    """Raise `InputError` if a sheet cannot hold this many rows."""
    if rows > _MOST_ROWS:
        raise refusal("formats.too_many_rows", most=_MOST_ROWS)


def _write_rows(sheet: Worksheet, rows: Iterable[Row], heading_format: Format) -> None:
    for number, row in enumerate(rows):
        refuse_if_too_long(number + 1)
        text_format = heading_format if number == 0 else None
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(number, column, cell, text_format)
            elif cell is not None:
                sheet.write(number, column, cell)
