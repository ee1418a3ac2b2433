"""XLSX in which users' text stays text: never a formula, a link or a number."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from schemas.problems import refusal

_MOST_ROWS = 1_048_576


def workbook(
    sheets: Mapping[str, Iterable[Sequence[Any]]], created: datetime | None = None
) -> bytes:
    """Each sheet's first row is its heading."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        book.set_properties({"created": created or datetime.now()})
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                if number >= _MOST_ROWS:
                    raise refusal("formats.too_many_rows", most=_MOST_ROWS)
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, column, cell, None if number else bold)
                    elif cell is not None:
                        sheet.write(number, column, cell)
            sheet.autofit(500)
    return out.getvalue()
