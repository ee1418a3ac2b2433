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

_PIXELS_A_MILLIMETRE = 5
_MARGIN_PIXELS = 100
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
    """Lay out rows of plots, each plot on a card."""
    return [columns(*map(_card, row)) for row in rows]


def _card(plot: Plot) -> Content:
    return card(plot.title, _graph(plot))


def _graph(plot: Plot) -> Content:
    return graph(
        [_trace(line) for line in plot.lines if np.size(line.x)],
        _PIXELS_A_MILLIMETRE * plot.height + _MARGIN_PIXELS,
        showlegend=any(line.name for line in plot.lines),
        xaxis=_axis(plot.x_label, plot.x_ticks),
        yaxis=_axis(plot.y_label, plot.y_ticks),
    )


def _trace(line: Line) -> Trace:
    trace = {
        "x": np.asarray(line.x, float).round(3),
        "y": np.asarray(line.y, float).round(3),
        "mode": "lines",
        "hoverinfo": "x+y",
        "name": plain(line.name),
        "showlegend": bool(line.name),
    }
    return trace | _STYLES[line.style]


def _axis(label: str, ticks: Sequence[tuple[float, str]]) -> dict[str, Any]:
    if not ticks:
        return axis_title(label)
    positions = [position for position, _ in ticks]
    texts = [plain(text) for _, text in ticks]
    return axis_title(label, tickvals=positions, ticktext=texts)
