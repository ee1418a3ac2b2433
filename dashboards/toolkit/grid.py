"""Long tables, which sort, filter and export. `assets/grid.js` draws their cells."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple
from zlib import crc32

from dash import MATCH, Input, Output, State, dcc, html, no_update
from dash.dcc.express import send_bytes
from dash_ag_grid import AgGrid
from flask import g

from acceptance.batches.standing import Standing
from acceptance.reports.workbooks import workbook
from dashboards.toolkit.context import language, t
from dashboards.toolkit.registry import Content, callback
from dashboards.toolkit.widgets import muted, standing_tone, verdict_tone
from schemas.messages import catalogue

Row = dict[str, Any]

_ROWS_A_PAGE = 25
_NARROWEST = 96
_WIDEST = 260


class Column(NamedTuple):
    """A column of a grid.

    A row holds its value under `field`, and may hold `<field>_url` and `<field>_tone`.
    """

    field: str
    heading: str
    kind: Literal["name", "text", "number", "time", "verdict"] = "name"
    sort: Literal["asc", "desc"] | None = None


def verdict_columns() -> list[Column]:
    """Return the columns that `verdict_cells` fills, but for the standing's reason."""
    return [
        Column("verdict", t("verdict"), "verdict"),
        Column("standing", t("standing.heading"), "verdict"),
    ]


def verdict_cells(state: str, standing: Standing) -> Row:
    """Return the entries of a row that show a gear's or a batch's state and its standing."""
    return {
        "verdict": t(f"common.{state}"),
        "verdict_tone": verdict_tone(state, standing),
        "standing": standing.label(language()),
        "standing_tone": standing_tone(standing),
        "why": standing.reason(language()),
    }


def grid(name: str, columns: Sequence[Column], rows: Sequence[Row]) -> Content:
    """Make a table that sorts, filters and exports. `name` must be unique on its page."""
    if not rows:
        return muted(t("no_match"))
    options = {
        "domLayout": "autoHeight",
        "pagination": len(rows) > _ROWS_A_PAGE,
        "paginationPageSize": _ROWS_A_PAGE,
        "paginationPageSizeSelector": False,
        "enableCellTextSelection": True,
        "ensureDomOrder": True,
        "suppressColumnVirtualisation": True,
        "animateRows": False,
        "localeText": {key: entry[language()] for key, entry in catalogue("grid").items()},
    }
    definitions = [_definition(column, rows) for column in columns]
    first_column = definitions[0]
    first_column.update(pinned="left", flex=None, width=first_column["minWidth"])
    # Its filters are kept for this address alone, or they would hide rows of another batch.
    name = f"{name}-{crc32(g.address.encode())}"
    table = AgGrid(
        id={"grid": name},
        columnDefs=definitions,
        rowData=rows,
        dashGridOptions=options,
        style={"height": None},
        persistence=True,
        persistence_type="session",
        persisted_props=["filterModel"],
    )
    button = html.Button(t("export_rows"), id={"grid_export": name}, className="button quiet")
    tools = html.Div([button, dcc.Download(id={"grid_file": name})], className="row")
    return html.Div([table, tools], className="stack grid")


@callback(
    "viewer",
    Output({"grid_file": MATCH}, "data"),
    Input({"grid_export": MATCH}, "n_clicks"),
    State({"grid": MATCH}, "columnDefs"),
    State({"grid": MATCH}, "virtualRowData"),
    prevent_initial_call=True,
)
def export_rows(clicks: int | None, columns: list[Row], rows: list[Row] | None) -> Any:
    """Send a grid's rows as a workbook, as they are filtered and sorted.

    It is XLSX, since a spreadsheet would reinterpret a CSV's text.
    """
    if not clicks:
        return no_update
    sheet: list[list[Any]] = [[column["headerName"] for column in columns]]
    for row in rows or ():
        sheet.append([row.get(column["field"]) for column in columns])
    return send_bytes(workbook({"gearqa": sheet}), "gearqa.xlsx")  # type: ignore[no-untyped-call]


def _definition(column: Column, rows: Sequence[Mapping[str, Any]]) -> Row:
    """Describe a column to AG Grid, wide enough for its heading and its cells."""
    longest_cell = max(len(str(row.get(column.field) or "")) for row in rows)
    longest_word = max(map(len, column.heading.split() or [""]))
    # Widths are in pixels: so many for each letter, and the padding.
    cell_width = 8 * longest_cell + 32
    heading_width = 9 * longest_word + 30
    width = min(max(cell_width, heading_width, _NARROWEST), _WIDEST)
    by_kind: dict[str, Row] = {
        "name": {},
        "text": {"minWidth": 320, "flex": 4, "wrapText": True, "autoHeight": True},
        "verdict": {"minWidth": width + 44},
        "time": {
            "minWidth": 156,
            "filterValueGetter": {"function": "shownTime(params)"},
            "valueFormatter": {"function": "shownTime(params)"},
        },
        "number": {
            "minWidth": max(heading_width, 100),
            "type": "rightAligned",
            "filter": "agNumberColumnFilter",
            "filterParams": {"function": "numberFilter()"},
            "valueFormatter": {"function": "shownNumber(params)"},
        },
    }
    common = {
        "field": column.field,
        "headerName": column.heading,
        "sort": column.sort,
        "flex": 1,
        "minWidth": width,
        "cellDataType": False,
        "cellRenderer": "Cell",
        "comparator": {"function": "inNaturalOrder"},
        "filter": "agTextColumnFilter",
        "filterParams": {"maxNumConditions": 1, "filterOptions": ["contains"]},
        "floatingFilter": True,
        "suppressFloatingFilterButton": column.kind != "number",
        "suppressHeaderFilterButton": True,
        "wrapHeaderText": True,
        "autoHeaderHeight": True,
    }
    return common | by_kind[column.kind]
