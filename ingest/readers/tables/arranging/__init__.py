"""From a sheet as people lay it out to plain tables: one heading row, and gears in rows."""

from collections.abc import Collection

from ingest.readers.tables.arranging.heading_rows import join_heading_rows
from ingest.readers.tables.arranging.several_tables import stacked
from ingest.readers.tables.arranging.side_by_side import side_by_side
from ingest.readers.tables.arranging.transposing import transpose, with_serials_as_heading
from ingest.readers.tables.grid import Grid, heads_gears
from ingest.readers.tables.margins import counted_from_margin


def arrange(sheet: Grid, known: Collection[str]) -> list[Grid]:
    """`known` are the names that profiles expect, which must reach them as they are written."""
    known = counted_from_margin(known, sheet.margin)
    tables = []
    for each in stacked(sheet, known):
        table = with_serials_as_heading(each, known)
        if heads_gears(table.first_rows(), known):
            tables.append(transpose(table))
        else:
            join_heading_rows(table, known)
            tables += side_by_side(table)
    for table in tables:
        table.warnings = sheet.warnings if table is tables[0] else []
    return tables
