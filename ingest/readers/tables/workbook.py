"""Which sheets of a workbook hold measurements."""

from collections.abc import Collection
from itertools import dropwhile

from ingest.readers.tables.grid import HEAD_ROWS, Grid, find_heading, grid_of_rows, has_number
from ingest.readers.tables.headings import field_of
from ingest.readers.tables.sheets import Sheet
from ingest.readers.tables.xls import read_xls
from ingest.readers.tables.xlsx import read_xlsx, unpack
from schemas.problems import InputError, Problem, refusal

MOST_UNPACKED_BYTES = 500 * 2**20
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(data: bytes, wanted: str | None, known: Collection[str] = ()) -> list[Grid]:
    """A grid for each sheet that is to be read."""
    sheets = _load(data)
    for sheet in sheets:
        sheet.rows = list(dropwhile(lambda row: not any(row[1]), sheet.rows))
    chosen = _with_tables(sheets, known) if wanted is None else [_named(sheets, wanted)]
    grids = []
    for sheet in chosen:
        grid = grid_of_rows(sheet.rows, find_heading(sheet.rows[:HEAD_ROWS], known)[0])
        grid.format = "xlsx" if data.startswith(_ZIP) else "xls"
        grid.sheet = sheet.name
        grid.merged = sheet.merged
        grid.margin = sheet.margin
        grid.looks = sheet.looks
        grids.append(grid)
    read = {sheet.name for sheet in chosen}
    unread = [sheet for sheet in sheets if sheet.name not in read and _has_numbers(sheet)]
    grids[0].warnings += [Problem("tables.sheet_ignored", {"name": each.name}) for each in unread]
    if wanted is None:
        grids[0].unread_sheets = {x.name: _row_names(x) for x in unread if not x.is_hidden}
    return grids


def _row_names(sheet: Sheet) -> set[str]:
    rows = (list(filter(None, cells)) for _, cells in sheet.rows)
    return {filled[0] for filled in rows if has_number(filled[1:])}


def _named(sheets: list[Sheet], wanted: str) -> Sheet:
    by_name = {sheet.name: sheet for sheet in sheets}
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    if found := (by_number | by_name).get(wanted):
        return found
    raise refusal("tables.no_sheet", given=wanted, known=", ".join(by_name))


def _with_tables(sheets: list[Sheet], known: Collection[str]) -> list[Sheet]:
    filled = [sheet for sheet in sheets if _has_numbers(sheet)]
    filled = [sheet for sheet in filled if not sheet.is_hidden] or filled
    if not filled:
        raise refusal("readings.no_readings")
    if len(filled) == 1:
        return filled
    if tables := [sheet for sheet in filled if _has_table(sheet, known)]:
        return tables
    raise refusal("tables.which_sheet", known=", ".join(sheet.name for sheet in filled))


def _has_numbers(sheet: Sheet) -> bool:
    return any(has_number(cells) for _, cells in sheet.rows)


def _has_table(sheet: Sheet, known: Collection[str]) -> bool:
    try:
        heading, recognised = find_heading(sheet.rows[:HEAD_ROWS], known)
    except InputError:
        return False
    cells = [] if heading is None else sheet.rows[heading][1]
    return recognised > 1 or "serial" in map(field_of, cells)


def _load(data: bytes) -> list[Sheet]:
    try:
        if data.startswith(_ZIP):
            return read_xlsx(data, unpack(data, MOST_UNPACKED_BYTES))
        return read_xls(data)
    except BaseException as error:
        # Calamine's panic on a damaged file is not an Exception.
        if isinstance(error, InputError | KeyboardInterrupt | SystemExit):
            raise
        raise refusal("tables.bad_workbook", cause=str(error)) from error
