"""A paper as PDF/A, or as a workbook with each plot's data and a chart of it."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from acceptance.reports.batch.rendering import printable, typeset
from acceptance.reports.paper import Line, Paper, Plot, Table
from acceptance.reports.workbooks import workbook
from schemas.columns import Array
from schemas.messages import LANGUAGES, say
from schemas.problems import refusal
from schemas.units import format_number
from schemas.version import software_version
from spc.thinning import thin

FORMATS = ("pdf", "xlsx")
_TEMPLATE = Path(__file__).with_name("paper.typ")
_MOST_POINTS = 1500
_COLOURS = {
    "center": "#1a7f45",
    "limit": "#555555",
    "tolerance": "#c0281d",
    "signal": "#c0281d",
    "faint": "#bbbbbb",
    "other": "#b86e00",
}
_INK = "#17324d"


def check_form(format: str, lang: str) -> None:
    for name, given, known in (("format", format, FORMATS), ("language", lang, LANGUAGES)):
        if given not in known:
            raise refusal("batches.bad_choice", name=name, given=given, known=", ".join(known))


def print_paper(paper: Paper, format: str, lang: str, plant: str, by: str) -> bytes:
    check_form(format, lang)
    now = datetime.now()
    issue = say("papers.issue", lang, at=now, by=by, software=software_version())
    if format == "xlsx":
        return _as_workbook(paper, [[plant or None], [issue]], now, lang)
    words = {name: getattr(paper, name) for name in ("title", "verdict", "tone", "is_signed")}
    words |= {"facts": list(map(list, paper.facts)), "remarks": list(paper.remarks)}
    words |= {"plant": plant, "issue": issue, "lang": lang}
    words["signatures"] = [say(f"papers.{name}", lang) for name in ("made_by", "approved_by")]
    blocks = [
        _table(each, lang) if isinstance(each, Table) else {"plots": [_plot(x, lang) for x in each]}
        for each in paper.blocks
        if not isinstance(each, Table) or each.printed_columns
    ]
    return typeset(_TEMPLATE, printable(words, lang) | {"blocks": blocks}, now)


def _table(table: Table, lang: str) -> dict[str, Any]:
    def text(cell: Any) -> Any:
        if isinstance(cell, datetime):
            return say("report.time", lang, at=cell)
        return (
            format_number(cell, lang, getattr(cell, "decimals", 0))
            if isinstance(cell, float)
            else cell
        )

    rows = [list(map(text, row)) for row in table.rows]
    words = {
        "title": table.title,
        "headings": list(table.headings),
        "rows": rows,
        "note": table.note,
    }
    columns = zip(*table.rows, strict=True) if table.rows else [()] * len(table.headings)
    are_figures = [any(isinstance(cell, int | float) for cell in column) for column in columns]
    return printable(words, lang) | {"figures": are_figures, "columns": table.printed_columns}


def _plot(plot: Plot, lang: str) -> dict[str, Any]:
    """With every place as a share of the frame."""
    points = [_points(line) for line in plot.lines]
    every = np.concatenate(points)
    low, high = np.nanmin(every, axis=0), np.nanmax(every, axis=0)
    margin = np.where(high > low, (high - low) * [0.03, 0.06], 1)
    has_bars = any(line.style == "bars" for line in plot.lines) and low[1] == 0
    low, high = low - margin * [1, not has_bars], high + margin
    drawn = {
        "lines": [
            {
                "name": printable(line.name, lang),
                "style": line.style,
                "runs": list(_runs((own - low) / (high - low))),
            }
            for line, own in zip(plot.lines, points, strict=True)
        ],
        "height": plot.height,
    }
    for axis, (name, given) in enumerate((("x_ticks", plot.x_ticks), ("y_ticks", plot.y_ticks))):
        ticks = given or [
            (x, format_number(x, lang)) for x in _round_numbers(low[axis], high[axis])
        ]
        shares = ((float((x - low[axis]) / (high - low)[axis]), label) for x, label in ticks)
        drawn[name] = [[at, printable(label, lang)] for at, label in shares if 0 <= at <= 1]
    return drawn | printable({"title": plot.title, "x": plot.x_label, "y": plot.y_label}, lang)


def _points(line: Line) -> Array:
    points = np.column_stack([line.x, line.y]).astype(float)
    is_whole = (
        line.style in ("signal", "bars") or np.isnan(points).any() or len(points) <= _MOST_POINTS
    )
    return points if is_whole else points[thin(points[:, 1], _MOST_POINTS)]


def _runs(points: Array) -> Iterator[list[list[float]]]:
    for run in np.split(points, np.flatnonzero(np.isnan(points).any(axis=1))):
        if len(known := run[~np.isnan(run).any(axis=1)]):
            yield known.round(4).tolist()


def _round_numbers(low: float, high: float) -> list[float]:
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((high - low) / 7))
    step = steps[np.argmax((high - low) / steps <= 7.5)]
    return (np.arange(np.ceil(low / step), high / step) * step).round(8).tolist()


def _as_workbook(paper: Paper, head: list[list[Any]], now: datetime, lang: str) -> bytes:
    summary: list[Sequence[Any]] = [[paper.title], *head, *paper.facts]
    summary += [[say("papers.conclusion", lang), paper.verdict]] * bool(paper.verdict)
    summary += [[remark] for remark in paper.remarks]
    sheets: dict[str, list[Sequence[Any]]] = {_sheet_name(paper.title, {}): summary}
    plots = {}
    for block in paper.blocks:
        if isinstance(block, Table):
            rows = [block.headings, *block.rows, [block.note or None]]
            sheets[_sheet_name(block.title, sheets)] = rows
            continue
        for plot in block:
            plots[name := _sheet_name(plot.title, sheets)] = plot
            headings = [x for line in plot.lines for x in (plot.x_label, line.name or plot.y_label)]
            columns = (np.asarray(x, float) for line in plot.lines for x in (line.x, line.y))
            cells = ([None if np.isnan(x) else x for x in own.tolist()] for own in columns)
            sheets[name] = [headings, *zip_longest(*cells)]
    return workbook(sheets, now, finish=partial(_add_charts, plots))


def _sheet_name(title: str, taken: dict[str, Any]) -> str:
    name = "".join(" " if c in "[]:*?/\\'" or not c.isprintable() else c for c in title)[
        :28
    ].strip()
    is_taken = name.casefold() in map(str.casefold, taken)
    return f"{name} {len(taken)}" if is_taken else name


def _add_charts(plots: dict[str, Plot], book: Any) -> None:
    for name, plot in plots.items():
        chart = book.add_chart({"type": "scatter"})
        for n, line in enumerate(plot.lines):
            if not (count := np.size(line.x)):
                continue
            colour = {"color": _COLOURS.get(line.style, _INK)}
            has_dots = line.style in ("joined", "dots", "signal")
            dot = {"type": "circle", "size": 4 + 3 * (line.style == "signal"), "fill": colour}
            chart.add_series(
                {
                    "name": [name, 0, 2 * n + 1],
                    "categories": [name, 1, 2 * n, count, 2 * n],
                    "values": [name, 1, 2 * n + 1, count, 2 * n + 1],
                    "line": {"none": True}
                    if line.style in ("dots", "signal")
                    else colour | {"width": 1},
                    "marker": dot | {"border": colour} if has_dots else {"type": "none"},
                }
            )
        # A title that is given as text could be read as a formula.
        chart.set_title({"none": True})
        chart.set_x_axis({"name": [name, 0, 0], "label_position": "low"})
        chart.set_y_axis({"label_position": "low"})
        chart.set_size({"width": 860, "height": 400})
        book.get_worksheet_by_name(name).insert_chart(1, 2 * len(plot.lines) + 1, chart)
