"""A paper as a workbook: a summary, a sheet for each table, and one for each plot and its data."""

from collections.abc import Collection, Mapping
from datetime import datetime
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
import xlsxwriter
from numpy.typing import ArrayLike

from acceptance.reports.paper import Line, Paper, Plot, Table
from acceptance.reports.workbooks import Row, table_rows, workbook
from schemas.messages import say

_INK = "#17324d"
_COLOURS = {
    "center": "#1a7f45",
    "limit": "#555555",
    "tolerance": "#c0281d",
    "signal": "#c0281d",
    "faint": "#bbbbbb",
    "other": "#b86e00",
}
_NOT_IN_SHEET_NAMES = "[]:*?/\\'"
_LONGEST_SHEET_NAME = 28  # Excel allows 31, and a number may be added


def paper_as_xlsx(paper: Paper, lang: str, *, plant: str, issue: str, issued_at: datetime) -> bytes:
    """Write a paper's workbook, with the plant's name and `issue` on its first sheet."""
    summary: list[Row] = [[paper.title], [plant or None], [issue], *paper.facts]
    if paper.verdict:
        summary.append([say("papers.conclusion", lang), paper.verdict])
    summary += [[remark] for remark in paper.remarks]

    sheets = {_sheet_name(paper.title, taken=()): summary}
    plots = {}
    for block in paper.blocks:
        if isinstance(block, Table):
            name = _sheet_name(block.title, taken=sheets)
            sheets[name] = table_rows(block.headings, block.rows, block.note)
            continue
        for plot in block:
            name = _sheet_name(plot.title, taken=sheets)
            sheets[name] = _plot_rows(plot)
            plots[name] = plot
    return workbook(sheets, issued_at, finish=partial(_add_charts, plots))


def _sheet_name(title: str, taken: Collection[str]) -> str:
    """Make a title into a name that Excel allows, and that no other sheet has."""
    allowed = "".join(
        letter if letter.isprintable() and letter not in _NOT_IN_SHEET_NAMES else " "
        for letter in title
    )
    name = allowed[:_LONGEST_SHEET_NAME].strip()
    if name.casefold() in map(str.casefold, taken):
        return f"{name} {len(taken)}"
    return name


def _plot_rows(plot: Plot) -> list[Row]:
    """Lay out a plot's data, with a column of x and one of y for each line."""
    headings = []
    columns = []
    for line in plot.lines:
        headings += [plot.x_label, line.name or plot.y_label]
        columns += [_cells(line.x), _cells(line.y)]
    return [headings, *zip_longest(*columns)]


def _cells(values: ArrayLike) -> list[float | None]:
    return [None if np.isnan(value) else value for value in np.asarray(values, float).tolist()]


def _add_charts(plots: Mapping[str, Plot], book: xlsxwriter.Workbook) -> None:
    """Put a chart beside the data on each plot's sheet."""
    for sheet, plot in plots.items():
        chart = book.add_chart({"type": "scatter"})
        for number, line in enumerate(plot.lines):
            if np.size(line.x):
                chart.add_series(_series(line, sheet, x_column=2 * number))
        # Names refer to cells, since one that is given as text could be read as a formula.
        chart.set_title({"none": True})
        chart.set_x_axis({"name": [sheet, 0, 0], "label_position": "low"})
        chart.set_y_axis({"label_position": "low"})
        chart.set_size({"width": 860, "height": 400})
        book.get_worksheet_by_name(sheet).insert_chart(1, 2 * len(plot.lines) + 1, chart)


def _series(line: Line, sheet: str, x_column: int) -> dict[str, Any]:
    """Tell xlsxwriter where a line's data are, and how to draw them."""
    y_column = x_column + 1
    last_row = np.size(line.x)
    colour = {"color": _COLOURS.get(line.style, _INK)}
    series: dict[str, Any] = {
        "name": [sheet, 0, y_column],
        "categories": [sheet, 1, x_column, last_row, x_column],
        "values": [sheet, 1, y_column, last_row, y_column],
        "line": {**colour, "width": 1},
        "marker": {"type": "none"},
    }
    if line.style in ("dots", "signal"):
        series["line"] = {"none": True}
    if line.style in ("joined", "dots", "signal"):
        size = 7 if line.style == "signal" else 4
        series["marker"] = {"type": "circle", "size": size, "fill": colour, "border": colour}
    return series
