"""Several tables on one sheet, one below another."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np

from ingest.readers.tables.arranging.transposing import covered_serials
from ingest.readers.tables.grid import Grid, grid_of_rows, has_number, heads_gears
from ingest.readers.tables.headings import field_of, is_known, is_note, is_recognised, may_be_note
from ingest.readers.tables.sheets import Row
from ingest.text.scales import unit_in
from schemas.columns import codes, matching
from schemas.problems import InputError, Problem

_IDENTITIES = ("serial", "characteristic")


def stacked(sheet: Grid, known: Collection[str]) -> list[Grid]:
    if not sheet.has_heading or not (
        _is_turned(sheet.first_rows(), known) or _may_hold_several(sheet)
    ):
        return [sheet]
    rows = sheet.rows()
    openings = list(_openings(rows, sheet.heading_line, known))
    if len(openings) < 2:
        return [sheet]
    starts = [0, *(_first_title(rows, before, at) for before, at in pairwise(openings))]
    tables, first_titles = [], [_filled(cells) for _, cells in rows[: openings[0]]]
    for start, heading, end in zip(starts, openings, [*starts[1:], len(rows)], strict=True):
        titles = [row for row in rows[start:heading] if start and any(row[1])]
        for line, cells in titles:
            if may_be_note(_filled(cells)) and _filled(cells) not in first_titles:
                value = " ".join(_filled(cells))
                raise InputError([Problem("tables.unclear_note", line=line, value=value)])
        # What is said above the first table holds until something else is said.
        said = [
            row
            for row in rows[:start]
            if row[0] not in {rows[at][0] for at in openings} and _speaks_for_all(row[1])
        ]
        table = grid_of_rows([*said, *rows[start:end]], len(said) + heading - start)
        tables.append(table.from_the_sheet_of(sheet))
    return tables


def _is_turned(rows: list[Row], known: Collection[str]) -> bool:
    return heads_gears(rows, known) or bool(covered_serials(rows, known))


def _may_hold_several(sheet: Grid) -> bool:
    """Column-wise, so that a large plain table is never taken apart into rows."""
    suspects = np.zeros(len(sheet.lines), bool)
    for column in sheet.columns:
        texts = column.categories
        wordy = np.flatnonzero(matching(texts, r"[^0-9]{1,40}")).tolist()
        if named := [at for at in wordy if field_of(texts[at]) in _IDENTITIES]:
            suspects |= np.isin(codes(column), named)
    rows = [cells for _, cells in [*sheet.above, *sheet.irregular]]
    rows += map(sheet.row, np.flatnonzero(suspects).tolist())
    return any(
        _filled(cells) != _filled(sheet.headings)
        and any(field_of(cell) in _IDENTITIES for cell in cells)
        for cells in rows
    )


def _openings(rows: list[Row], heading_line: int, known: Collection[str]) -> Iterator[int]:
    """The position of each table's heading. A heading that only repeats opens no table."""
    current: list[str] = []
    last, has_data = 0, True
    for at, (line, cells) in enumerate(rows):
        is_turned = _is_turned(rows[at : at + 12], known)
        is_heading = line == heading_line or is_turned or _is_heading(rows, at, current)
        is_new = is_turned or cells != current
        if is_heading and is_new and (has_data or line == heading_line):
            current, last, has_data = cells, at, False
        elif current and not has_data and has_number(cells):
            has_data = True
            yield last


def _is_heading(rows: list[Row], at: int, current: list[str]) -> bool:
    cells = rows[at][1]
    filled = _filled(cells)
    if len(filled) < 2 or has_number(filled) or any(":" in cell for cell in filled):
        return False
    own = {field_of(cell) for cell in filled} & {*_IDENTITIES}
    # `Serial, A5` and `Serial, A5, Batch, B1` are notes, unless serials have a column of their own.
    has_column = bool(own & set(map(field_of, current)))
    is_sure = any(map(is_known, filled)) or is_recognised(filled[1]) or has_column
    below = next((row for _, row in rows[at + 1 : at + 5] if has_number(row)), None)
    is_like_note = current and any(character.isdigit() for character in filled[1])
    return bool(own and below and (is_sure or (not is_like_note and _is_table(rows, at))))


def _is_table(rows: list[Row], at: int) -> bool:
    """Whether numbers stand below the heading's rows, beside something that is no field's name."""
    corner = rows[at][1].index(_filled(rows[at][1])[0])
    below = next((row for _, row in rows[at + 1 : at + 4] if any(row[: corner + 1])), [""])
    is_data = has_number(below) and not is_note(_filled(below))
    return is_data and not is_known(below[0])


def _first_title(rows: list[Row], before: int, heading: int) -> int:
    """Titles, notes and upper heading rows belong to the table below them."""
    start = heading
    while start - 1 > before and _leads_in(rows[start - 1][1]):
        start -= 1
    return start


def _leads_in(cells: list[str]) -> bool:
    filled = _filled(cells)
    if not filled or _speaks_for_all(cells):
        return True
    # Anything with a digit may be a gear that has yet to be measured.
    has_digit = any(character.isdigit() for cell in filled for character in cell)
    return not has_digit or (len(filled) == 1 and " " in filled[0])


def _speaks_for_all(cells: list[str]) -> bool:
    filled = _filled(cells)
    return bool(filled) and (is_note(filled) or all(unit_in([cell]) for cell in filled))


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]
