"""XLSX in which users' text stays text: never a formula, a link or a number."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from schemas.problems import refusal

_MOST_ROWS = 1_048_576
_STREAMED_COLUMNS = 25
_STREAMED_WIDTH = 20


def workbook(
    sheets: Mapping[str, Iterable[Sequence[Any]]],
    created: datetime | None = None,
    *,
    streamed: bool = False,
    finish: Callable[[Any], None] = lambda book: None,
) -> bytes:
    """Each sheet's first row is its heading. `streamed` saves memory, but cannot fit columns."""
    out = io.BytesIO()
    settings = {"default_date_format": "yyyy-mm-dd hh:mm:ss", "constant_memory": streamed}
    with xlsxwriter.Workbook(out, settings) as book:
        book.set_properties({"created": created or datetime.now()})
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                refuse_if_too_long(number + 1)
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, column, cell, None if number else bold)
                    elif cell is not None:
                        sheet.write(number, column, cell)
            if streamed:
                sheet.set_column(0, _STREAMED_COLUMNS, _STREAMED_WIDTH)
            else:
                sheet.autofit(500)
        finish(book)
    return out.getvalue()


def refuse_if_too_long(rows: int) -> None:
    if rows > _MOST_ROWS:
        raise refusal("formats.too_many_rows", most=_MOST_ROWS)
