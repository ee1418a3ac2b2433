"""XLSX and XLS to a grid."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection
from datetime import datetime
from functools import reduce
from typing import Any

from python_calamine import CalamineWorkbook

from ingest.readers.tables.grid import HEAD_ROWS, Grid, Row, find_heading, grid_of_rows, has_number
from schemas.problems import InputError, Problem, refusal

MOST_UNPACKED_BYTES = 500 * 2**20
MOST_CELLS = 30_000_000
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# An error such as #DIV/0!, or a formula that was never calculated.
_VALUELESS_CELL = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?: s="[0-9]+")?(?: t="e"|><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(data: bytes, sheet: str | None, known: Collection[str] = ()) -> Grid:
    valueless = _check_archive(data) if data.startswith(_ZIP) else []
    sheets = _load(data)
    if sheet is not None:
        by_number = {str(number): name for number, name in enumerate(sheets, 1)}
        name = sheet if sheet in sheets else by_number.get(sheet, "")
        if name not in sheets:
            raise refusal("tables.no_sheet", given=sheet, known=", ".join(sheets))
        tables = [name]
    else:
        tables = [name for name, rows in sheets.items() if _recognised(rows, known) > 1]
        tables = tables or [name for name, rows in sheets.items() if _has_numbers(rows)]
    if len(tables) != 1:
        raise refusal(
            "tables.which_sheet" if tables else "readings.no_readings", known=", ".join(tables)
        )
    rows = sheets.pop(tables[0])
    grid = grid_of_rows(rows, find_heading(rows[:HEAD_ROWS], known)[0])
    grid.format = "xlsx" if data.startswith(_ZIP) else "xls"
    unread = [name for name, others in sheets.items() if _has_numbers(others)]
    grid.warnings += [Problem("tables.sheet_ignored", {"name": name}) for name in unread]
    if valueless:
        cell = {"cell": valueless[0].decode()}
        grid.warnings.append(Problem("tables.valueless_cell", cell, more=len(valueless) - 1))
    return grid


def _has_numbers(rows: list[Row]) -> bool:
    return any(has_number(cells) for _, cells in rows)


def _recognised(rows: list[Row], known: Collection[str]) -> int:
    try:
        return find_heading(rows[:HEAD_ROWS], known)[1] if _has_numbers(rows) else 0
    except InputError:
        return 0


def _check_archive(data: bytes) -> list[bytes]:
    """Refuses what is over the limits. Returns the cells that the parser will show as empty."""
    valueless = []
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise refusal("tables.workbook_too_large", megabytes=MOST_UNPACKED_BYTES >> 20)
            for member in archive.infolist():
                if member.filename.endswith((".xml", ".rels")):
                    _check_xml(xml := archive.read(member))
                    valueless += _VALUELESS_CELL.findall(xml)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise refusal("tables.bad_workbook", cause=str(error)) from error
    return valueless


def _check_xml(xml: bytes) -> None:
    if b"<!DOCTYPE" in xml or b"<!ENTITY" in xml:
        raise refusal("tables.xml_entities")
    # A sheet is held as a full rectangle, so one far-off cell could take all memory.
    columns = set(re.findall(rb' r="([A-Z]{1,3})[0-9]', xml))
    rows = re.findall(rb'row r="([0-9]{1,9})"', xml)
    width = max(
        (reduce(lambda n, c: 26 * n + c - ord("@"), name, 0) for name in columns), default=0
    )
    if width * max(map(int, rows), default=0) > MOST_CELLS:
        raise refusal("tables.sheet_too_large", most=MOST_CELLS)


def _load(data: bytes) -> dict[str, list[Row]]:
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
            sheets = {
                name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in workbook.sheet_names
            }
    except BaseException as error:
        # The parser's panic on a damaged file is not an Exception.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise refusal("tables.bad_workbook", cause=str(error)) from error
    return {
        name: [(line, list(map(_text, cells))) for line, cells in enumerate(rows, 1)]
        for name, rows in sheets.items()
    }


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat(" ") if isinstance(cell, datetime) else str(cell).strip()
