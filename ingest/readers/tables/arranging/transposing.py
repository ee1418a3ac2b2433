"""Gears in columns, transposed into gears in rows."""

import re
from collections.abc import Collection
from itertools import zip_longest

from ingest.readers.tables.dittos import fill_dittos
from ingest.readers.tables.fates import CellFate
from ingest.readers.tables.grid import Grid, grid_of_rows, has_number, heads_gears
from ingest.readers.tables.headings import (
    field_of,
    is_qualifier,
    is_summary,
    shared_fields,
    weak_field_of,
)
from ingest.readers.tables.other_rows import ragged
from ingest.readers.tables.sheets import Row
from schemas.problems import InputError, Problem


def covered_serials(head: list[Row], known: Collection[str]) -> Row | None:
    """Where `Serial` in the first row covers serials in the second: both rows, as one heading."""
    if len(head) < 3:
        return None
    (_, upper), (line, lower) = head[:2]
    corner = next((at for at, cell in enumerate(upper) if cell), None)
    if corner is None or any(lower[: corner + 1]):
        return None
    names = [field_of(cell) or weak_field_of(cell) for cell in upper]
    if names[corner] != "characteristic" or "serial" not in names or "value" in names:
        return None
    first = names.index("serial")
    cells = [
        under if at == first else (over or under) if at < first else (under or over)
        for at, (over, under) in enumerate(zip_longest(upper, lower, fillvalue=""))
    ]
    cells[corner] = "serial"
    return (line, cells) if heads_gears([(line, cells), *head[2:]], known) else None


def with_serials_as_heading(grid: Grid, known: Collection[str]) -> Grid:
    if not grid.has_heading or not (heading := covered_serials(grid.first_rows(), known)):
        return grid
    below = grid.rows()[len(grid.above) + 2 :]
    table = grid_of_rows([*grid.above, heading, *below], len(grid.above))
    table.mark((grid.heading_line, grid.headings), CellFate.HEADING)
    return table.from_the_sheet_of(grid)


def transpose(grid: Grid) -> Grid:
    if ragged_rows := [row for row in grid.irregular if has_number(row[1])]:
        raise InputError([ragged(grid, row) for row in ragged_rows])
    headings = grid.headings
    corner = next(at for at, heading in enumerate(headings) if heading)
    fields = {field_of(heading): at for at, heading in enumerate(headings) if at != corner}
    has_serials = field_of(headings[corner]) == "serial"
    described = [corner, *(fields[name] for name in ("flank", "tooth", "unit") if name in fields)]
    fill_dittos(grid, described)
    rows = [(int(line), grid.row(at)) for at, line in enumerate(grid.lines)]
    gears = [
        at
        for at, heading in enumerate(headings)
        if at > corner
        and not (field_of(heading) or is_summary(heading))
        and (has_serials or re.search("[0-9]", heading) or is_qualifier(heading))
        and heading
    ]
    is_one_gear = any("serial" in shared_fields(cells) for _, cells in grid.above)
    if not has_serials and (is_one_gear or any(_is_place(headings[at]) for at in gears)):
        return _of_one_gear(grid, gears, has_teeth=all(_is_place(headings[at]) for at in gears))

    for row in [(grid.heading_line, headings), *rows, *grid.irregular]:
        grid.mark(
            row, CellFate.SKIPPED, but=[at for at, heading in enumerate(headings) if not heading]
        )
    for line, _ in [(grid.heading_line, headings), *rows]:
        grid.fates |= {(line, at): CellFate.HEADING for at in described}
    unnamed = [
        at
        for at, heading in enumerate(headings)
        if at > corner and at not in gears and not (field_of(heading) or is_summary(heading))
    ]
    if problems := [
        Problem(
            "tables.unnamed_gear",
            line=grid.heading_line,
            column=headings[at] or grid.position_name(at),
        )
        for at in unnamed
        if any(has_number([cells[at]]) for _, cells in rows)
    ]:
        raise InputError(problems)

    labels = ["serial", *(_label(cells, corner, fields) for _, cells in rows)]
    transposed = [
        (grid.heading_line + number, [headings[at], *(cells[at] for _, cells in rows)])
        for number, at in enumerate(gears, 1)
    ]
    table = grid_of_rows([*grid.above, (grid.heading_line, labels), *transposed], len(grid.above))
    table = table.from_the_sheet_of(grid)
    table.fates = grid.fates
    table.true_lines = [grid.heading_line, *(line for line, _ in rows)]
    table.true_columns = {line: at for (line, _), at in zip(transposed, gears, strict=True)}
    table.beside_gears = {
        headings[at] or grid.position_name(at): ["", *(cells[at] for _, cells in rows)]
        for at in range(corner + 1, len(headings))
        if at not in gears
    }
    return table


def _is_place(heading: str) -> bool:
    return is_qualifier(heading) and not re.fullmatch(r"(?i)(no|№|#)?\W*[0-9]+", heading)


def _of_one_gear(grid: Grid, columns: list[int], has_teeth: bool) -> Grid:
    """The columns are teeth, flanks or repeats, so each is a further column of values."""
    grid.value_columns = {at: grid.headings[at] if has_teeth else "" for at in columns}
    return grid


def _label(cells: list[str], corner: int, fields: dict[str | None, int]) -> str:
    name = cells[corner]
    if not name or field_of(name):
        return name
    flank, tooth, unit = (
        cells[fields[f]] if f in fields else "" for f in ("flank", "tooth", "unit")
    )
    return " ".join(filter(None, [name, flank, tooth, unit and f"[{unit}]"]))
