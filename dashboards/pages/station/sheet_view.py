"""A file's cells as they stand in it, each marked with what becomes of it."""

from collections.abc import Mapping
from itertools import groupby

from dash import html

from dashboards.toolkit.context import t
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import muted, table
from ingest.explaining import explain_cells
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile
from ingest.readers.tables.fates import Cell, CellFate
from ingest.source import SourceFile
from ingest.validation.row_rules import Catalogue
from schemas.problems import InputError

_MOST_ROWS = 30
_MOST_COLUMNS = 40
_MOST_BYTES = 2**20


def sheet_view(
    source: SourceFile,
    options: ReadOptions,
    profiles: Mapping[str, Profile],
    parts: Catalogue,
) -> Content:
    """Draw each sheet of a small table file, with a legend. Any other file gives nothing."""
    if len(source.data) > _MOST_BYTES:
        return None
    try:
        cells = explain_cells(source, options, profiles, parts)
    except InputError:  # it is no table, or the preview names the fault
        return None
    if not cells:
        return None
    legend = html.Div([_marked(t(f"fate_{fate}"), fate) for fate in CellFate], className="row")
    by_sheet = groupby(cells, lambda cell: cell.sheet)
    sheets = [_sheet(name, list(sheet_cells)) for name, sheet_cells in by_sheet]
    return html.Div([html.H3(t("cell_fates")), legend, *sheets], className="stack sheet")


def _sheet(name: str, cells: list[Cell]) -> Content:
    unexplained = [cell for cell in cells if cell.fate is CellFate.UNEXPLAINED]
    lines = _numbers_to_show(
        {cell.line for cell in cells}, {cell.line for cell in unexplained}, _MOST_ROWS
    )
    columns = _numbers_to_show(
        {cell.column for cell in cells}, {cell.column for cell in unexplained}, _MOST_COLUMNS
    )
    drawn = {
        (cell.line, cell.column): _marked(cell.text, cell.fate)
        for cell in cells
        if cell.line in lines
    }
    rows = [[line, *(drawn.get((line, column)) for column in columns)] for line in lines]
    headings = [name, *(f"#{column}" for column in columns)]
    is_cut = any(cell.line not in lines or cell.column not in columns for cell in cells)
    return html.Div([table(headings, rows), muted(t("more_cells")) if is_cut else None])


def _numbers_to_show(numbers: set[int], unexplained: set[int], most: int) -> list[int]:
    """Pick the first lines or columns, and those with an unexplained cell, however far off."""
    return sorted({*sorted(numbers)[:most], *sorted(unexplained)[:most]})


def _marked(text: str, fate: CellFate) -> Content:
    return html.Span(text, className=f"cell {fate}", title=t(f"fate_{fate}"))
