"""A file's cells as they stand in it, each marked with what becomes of it."""

from collections.abc import Collection, Mapping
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
from schemas.problems import InputError

_MOST_ROWS, _MOST_COLUMNS, _MOST_BYTES = 30, 40, 2**20


def sheet_view(
    source: SourceFile,
    options: ReadOptions,
    profiles: Mapping[str, Profile],
    features: Collection[str],
) -> Content:
    try:
        is_small = len(source.data) <= _MOST_BYTES
        cells = explain_cells(source, options, profiles, features) if is_small else []
    except InputError:  # it is no table, or the preview names the fault
        return None
    legend = html.Div([_marked(t(f"fate_{fate}"), fate) for fate in CellFate], className="row")
    sheets = [_sheet(name, list(own)) for name, own in groupby(cells, lambda cell: cell.sheet)]
    content = [html.H3(t("cell_fates")), legend, *sheets]
    return html.Div(content, className="stack sheet") if cells else None


def _sheet(name: str, cells: list[Cell]) -> Content:
    doubtful = [cell for cell in cells if cell.fate is CellFate.UNEXPLAINED]
    lines = _chosen({c.line for c in cells}, {c.line for c in doubtful}, _MOST_ROWS)
    columns = _chosen({c.column for c in cells}, {c.column for c in doubtful}, _MOST_COLUMNS)
    shown = {(c.line, c.column): _marked(c.text, c.fate) for c in cells if c.line in lines}
    rows = [[line, *(shown.get((line, column)) for column in columns)] for line in lines]
    is_cut = any(cell.line not in lines or cell.column not in columns for cell in cells)
    headings = [name, *(f"#{column}" for column in columns)]
    return html.Div([table(headings, rows), muted(t("more_cells")) if is_cut else None])


def _chosen(numbers: set[int], doubtful: set[int], most: int) -> list[int]:
    """The first ones, and those with an unexplained cell, however far off they stand."""
    return sorted({*sorted(numbers)[:most], *sorted(doubtful)[:most]})


def _marked(text: str, fate: CellFate) -> Content:
    return html.Span(text, className=f"cell {fate}", title=t(f"fate_{fate}"))
