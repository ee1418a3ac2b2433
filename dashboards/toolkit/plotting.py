"""What all charts share. Figures are plain dicts: Plotly's classes would triple a page's time."""

import html as markup
from typing import Any

from dash import dcc, html

from dashboards.toolkit.context import language, t
from dashboards.toolkit.registry import Content

Trace = dict[str, Any]

INK, GREY, BLUE = "#17222d", "#7b8896", "#1b5fa8"
GREEN, RED, AMBER = "#1a7f45", "#c0281d", "#b86e00"

_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,  # nothing leaves the plant
    "displayModeBar": False,
    "responsive": True,
}


def plain(text: str) -> str:
    """Plotly reads tags in labels, so users' text is escaped."""
    return markup.escape(text, quote=False).replace("%{", "%&#123;")


def graph(traces: list[Trace], height: int = 300, id: Any = None, **layout: Any) -> Content:
    axis = {"gridcolor": "#e8edf2", "zeroline": False, "automargin": True, "linecolor": "#b9c4cf"}
    for name in ("xaxis", "yaxis"):
        layout[name] = axis | layout.get(name, {})
    defaults = {
        "margin": {"l": 10, "r": 10, "t": 22, "b": 10},
        "font": {"family": "system-ui, Segoe UI, sans-serif", "size": 13, "color": INK},
        "separators": ", " if language() == "ru" else ". ",
        "legend": {"orientation": "h", "y": 1.07, "yanchor": "bottom", "x": 0},
        "hovermode": "closest",
        "showlegend": False,
    }
    figure = {"data": traces, "layout": defaults | layout}
    settings: dict[str, Any] = {"id": id} if id else {}
    drawn = dcc.Graph(figure=figure, config=_CONFIG, style={"height": height}, **settings)  # type: ignore[arg-type]
    # `assets/charts.js` answers these.
    saves = [html.Button(x, value=x, title=t(f"save_{x.lower()}")) for x in ("PNG", "CSV")]
    return html.Div([drawn, html.Div(saves, className="saves")], className="chart")


def axis_title(words: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": plain(words)}, **more}


def rule(
    value: float, label: str, colour: str, dash: str = "solid", upright: bool = False
) -> Trace:
    """A labelled line right across a chart, for the layout's `shapes`."""
    level = {"textangle": 0, "xanchor": "center"}
    along, across = ("y", "x") if upright else ("x", "y")
    text = {"text": plain(label), "font": {"color": colour, "size": 12}, "textposition": "end"}
    return {
        "type": "line",
        f"{along}ref": "paper",
        f"{along}0": 0,
        f"{along}1": 1,
        f"{across}0": value,
        f"{across}1": value,
        "line": {"color": colour, "width": 1.5, "dash": dash},
        "label": text | {"yanchor": "bottom"} | (level if upright else {}),
    }
