"""A paper's plots on a page, so that both show the same."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from acceptance.reports.paper import Line, Plot
from dashboards.toolkit.plotting import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    RED,
    Trace,
    axis_title,
    graph,
    plain,
)
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import card, columns

_PIXELS_A_MILLIMETRE, _MARGINS = 5, 100
_STYLES: dict[str, Trace] = {
    "line": {"line": {"color": BLUE, "width": 1.5}},
    "other": {"line": {"color": AMBER, "width": 1.5}},
    "faint": {"line": {"color": "#c5ced8", "width": 0.7}, "hoverinfo": "skip"},
    "center": {"line": {"color": GREEN, "width": 1}},
    "tolerance": {"line": {"color": RED, "width": 1}},
    "limit": {"line": {"color": GREY, "width": 1, "dash": "dash"}},
    "bars": {"line": {"color": BLUE, "width": 0.7}, "fill": "toself", "fillcolor": "#9dbde0"},
    "joined": {"mode": "lines+markers", "line": {"color": BLUE, "width": 1}, "marker": {"size": 5}},
    "signal": {"mode": "markers", "marker": {"color": RED, "size": 12, "symbol": "circle-open"}},
}


def plot_cards(rows: Iterable[Sequence[Plot]]) -> list[Content]:
    return [columns(*(card(plot.title, _graph(plot)) for plot in row)) for row in rows]


def _graph(plot: Plot) -> Content:
    return graph(
        [_trace(line) for line in plot.lines if np.size(line.x)],
        _PIXELS_A_MILLIMETRE * plot.height + _MARGINS,
        showlegend=any(line.name for line in plot.lines),
        xaxis=_axis(plot.x_label, plot.x_ticks),
        yaxis=_axis(plot.y_label, plot.y_ticks),
    )


def _trace(line: Line) -> Trace:
    x, y = (np.asarray(each, float).round(3) for each in (line.x, line.y))
    named = {"name": plain(line.name), "showlegend": bool(line.name)}
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "x+y"} | named | _STYLES[line.style]


def _axis(label: str, ticks: Sequence[tuple[float, str]]) -> dict[str, Any]:
    given = {"tickvals": [at for at, _ in ticks], "ticktext": [plain(text) for _, text in ticks]}
    return axis_title(label, **given if ticks else {})
