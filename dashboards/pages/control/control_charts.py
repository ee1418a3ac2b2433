"""Control charts and the capability histogram."""

from typing import Any

import numpy as np

from dashboards.toolkit.context import language, t, url
from dashboards.toolkit.plotting import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    Trace,
    axis_title,
    graph,
    plain,
    rule,
)
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import gear_url, number, precise
from plant.control.alarms import Alarm
from plant.control.series import REJECTS, Series
from plant.control.trends import Trend
from schemas.columns import Array
from schemas.units import unit_label
from spc.capability import Capability
from spc.charts import Chart, CusumChart
from spc.histogram import bars, expected_counts, model_of
from spc.noise import exceeds
from spc.rules import rule_name
from spc.thinning import thin

POINTS_SHOWN = 1200
_TICKS = 6


def outside_tolerance(trend: Trend) -> Array:
    """The chart positions that hold a gear whose check failed."""
    return np.unique(trend.positions[trend.series.failed])


def shown_positions(trend: Trend, chart: Chart) -> Array:
    """A long series is thinned, but never by a signal or a gear that is out of tolerance."""
    keep = np.concatenate([*chart.signals.values(), outside_tolerance(trend)])
    return thin(chart.points, POINTS_SHOWN, keep=keep)


def control_chart(
    trend: Trend, chart: Chart, name: str, height: int = 360, alarm: Alarm | None = None
) -> Content:
    at = shown_positions(trend, chart)
    is_location = chart.kind in ("individuals", "xbar")
    points = _points(trend, at) | {"meta": t("value")}
    line = {"mode": "lines+markers", "line": {"color": BLUE, "width": 1}, "marker": {"size": 5}}
    traces = [*_limits(chart, at, zones=is_location), points | line | {"y": chart.points[at]}]
    if isinstance(chart, CusumChart):
        traces.append(points | line | {"y": chart.lower_sums[at]})
    traces += _signals(trend, chart)
    shapes, numbers = [], _limit_numbers(chart)
    if chart.kind == "individuals":
        failed = outside_tolerance(trend)
        cross = {"symbol": "x", "size": 11, "color": RED}
        traces.append(_marks(trend, failed, chart.points[failed], t("out_of_tolerance"), cross))
        # Their numbers stand beside the chart, where no edge cuts them off.
        for side in tolerance_lines(trend.series):
            numbers.append(_beside(side["y0"], side.pop("label")["text"], RED))
            shapes.append(side)
    ticks = at[np.unique(np.linspace(0, len(at) - 1, _TICKS).astype(int))] if len(at) else at
    times = trend.series.points.measured_at.iloc[_rows(trend, ticks)]
    dates = times.dt.strftime("%d.%m.%y" if language() == "ru" else "%Y-%m-%d")
    return graph(
        traces,
        height,
        {"points": name},
        shapes=[
            *shapes,
            *_change_lines(trend, name == "location"),
            *(_alarm_band(trend, alarm) if alarm else ()),
        ],
        annotations=numbers,
        margin={"l": 10, "r": 104, "t": 22, "b": 10},
        showlegend=True,
        xaxis={"tickvals": ticks + 1, "ticktext": list(dates), "showgrid": False},
        yaxis=_value_axis(trend.series, chart),
    )


def _limit_numbers(chart: Chart) -> list[Trace]:
    """Beside the chart, for the last point, since limits can vary along it."""
    lines = {"ucl": (chart.ucl, INK), "center": (chart.center, GREEN), "lcl": (chart.lcl, INK)}
    width = chart.ucl[-1] - chart.lcl[-1] if len(chart.points) else np.nan
    if not width > 0:
        return []
    # Enough decimals to tell the three lines apart.
    factor, sign = (100, " %") if chart.kind == "p" else (1, "")
    decimals = max(0, 2 - int(np.floor(np.log10(factor * width))))
    return [
        _beside(y[-1], f"{t(f'line_{name}')} {number(factor * y[-1], decimals)}{sign}", colour)
        for name, (y, colour) in lines.items()
    ]


def _beside(y: float, text: str, colour: str) -> Trace:
    place = {"xref": "paper", "x": 1, "xanchor": "left", "y": y, "showarrow": False}
    return place | {"text": text, "font": {"color": colour, "size": 12}}


def _change_lines(trend: Trend, has_room: bool) -> list[Trace]:
    places, restarts = np.append(trend.positions, trend.positions[-1] + 1), trend.series.restarts
    is_crowded = len(restarts) > _TICKS or not has_room
    return [
        rule(places[at] + 0.5, "" if is_crowded else t(f"control.{each.kind}"), INK, "dot", True)
        for at, each in restarts
    ]


def _alarm_band(trend: Trend, alarm: Alarm) -> list[Trace]:
    times = trend.series.points.measured_at
    at = trend.positions[times.between(alarm.first_at, alarm.last_at).to_numpy()] + 1
    if not len(at):
        return []
    label = {"text": f"{t('alarm')} {alarm.id}", "textposition": "top right", "xanchor": "right"}
    band = {"type": "rect", "x0": at.min() - 0.5, "x1": at.max() + 0.5, "yref": "paper"}
    style = {"fillcolor": "rgba(184,110,0,0.15)", "line": {"color": AMBER, "width": 1}}
    return [band | style | {"y0": 0, "y1": 1, "layer": "below", "label": label}]


def tolerance_lines(series: Series, upright: bool = False) -> list[Trace]:
    return [
        rule(side, t("tolerance_at", value=precise(side, 8)), RED, upright=upright)
        for side in series.tolerance
        if side is not None
    ]


def unit_of(series: Series) -> str:
    return unit_label(series.limit.unit, language()) if series.limit else ""


def histogram(series: Series, capability: Capability) -> Content:
    values = series.values
    counts, edges = bars(values)
    middles = (edges[1:] + edges[:-1]) / 2
    traces: list[Trace] = [
        {"type": "bar", "x": middles, "y": counts, "marker": {"color": "#9dbde0"}}
    ]
    if model := model_of(capability):
        x, expected = expected_counts(model, edges, len(values), series.zero_bounded)
        traces.append(
            {
                "x": x,
                "y": expected,
                "mode": "lines",
                "line": {"color": BLUE},
                "name": plain(t("papers.fit")),
            }
        )
    limits, middle = tolerance_lines(series, upright=True), np.median(values)
    for side in limits:  # written inwards, where no edge cuts it off
        side["label"]["xanchor"] = "right" if side["x0"] > middle else "left"
    return graph(
        traces,
        260,
        shapes=limits,
        bargap=0.05,
        xaxis=axis_title(unit_of(series)),
        yaxis=axis_title(t("gears")),
    )


def machine_boxes(series: Series) -> Content:
    traces = []
    for machine, values in series.points.groupby("machine", observed=True).value:
        quartiles = np.percentile(values, [0, 25, 50, 75, 100])[:, None]
        names = ("lowerfence", "q1", "median", "q3", "upperfence")
        box = {"type": "box", "x": [plain(machine or "—")], "line": {"color": BLUE}}
        traces.append(box | dict(zip(names, quartiles, strict=True)))
    return graph(
        traces,
        260,
        shapes=tolerance_lines(series),
        xaxis={"type": "category"},
        yaxis=axis_title(unit_of(series)),
    )


def _value_axis(series: Series, chart: Chart) -> dict[str, Any]:
    if chart.kind == "p":
        return {"tickformat": ".1%", "rangemode": "tozero"}
    return axis_title("σ" if chart.kind == "cusum" else unit_of(series))


def _rows(trend: Trend, at: Array) -> Array:
    """For each chart position, its gear; of a subgroup, the first."""
    return np.searchsorted(trend.positions, at)


def _points(trend: Trend, at: Array) -> Trace:
    key, rows = trend.series.key, trend.series.points.iloc[_rows(trend, at)]
    gears = list(zip(rows.batch, rows.serial, strict=True))
    is_gear = key.characteristic != REJECTS and len(trend.positions) == trend.positions[-1] + 1
    return {
        "x": at + 1,
        "text": [plain(f"{batch} / {serial}" if is_gear else batch) for batch, serial in gears],
        "customdata": [
            gear_url(key.part, batch, serial)
            if is_gear
            else url("/batch", part=key.part, batch=batch)
            for batch, serial in gears
        ],
        "hovertemplate": "%{text}: %{y:.6~g}<extra>%{fullData.name}</extra>",
        "name": "",
        "showlegend": False,
    }


def _marks(trend: Trend, at: Array, y: Array, name: str, marker: dict[str, Any]) -> Trace:
    named = {"name": plain(name), "showlegend": bool(len(at))}
    return _points(trend, at) | {"y": y, "mode": "markers", "marker": marker} | named


def _signals(trend: Trend, chart: Chart) -> list[Trace]:
    heights = chart.points
    if isinstance(chart, CusumChart):
        heights = np.where(exceeds(-chart.lower_sums, heights), chart.lower_sums, heights)
    symbols = (
        "circle",
        "square",
        "triangle-up",
        "hourglass",
        "diamond",
        "star",
        "cross",
        "pentagon",
    )
    return [
        _marks(
            trend,
            at,
            heights[at],
            rule_name(name).text(language()),
            {
                "symbol": f"{symbols[n % len(symbols)]}-open",
                "size": 10,
                "color": AMBER if n else RED,
            },
        )
        for n, (name, at) in enumerate(chart.signals.items())
        if len(at)
    ]


def _limits(chart: Chart, at: Array, zones: bool) -> list[Trace]:
    def line(y: Array, colour: str, dash: str, width: float = 1.5, **more: Any) -> Trace:
        # Two points are enough for a limit that never changes.
        ends = at[[0, -1]] if len(at) and np.ptp(y[at]) == 0 else at
        style = {"color": colour, "dash": dash, "width": width, "shape": "hvh"}
        quiet = {"mode": "lines", "hoverinfo": "skip", "showlegend": False}
        return {"x": ends + 1, "y": y[ends], "line": style} | quiet | more

    traces = []
    for sigmas in (3, 2, 1) if zones else ():
        shade = {"fill": "tonexty", "fillcolor": "rgba(26,127,69,0.06)"}
        low, high = chart.center - sigmas * chart.sigma, chart.center + sigmas * chart.sigma
        if chart.zones:
            low, high = (0 * low + chart.zones[n] for n in (3 - sigmas, 4 + sigmas))
        traces += [
            line(np.maximum(low, chart.lcl), GREY, "solid", 0),
            line(high, GREY, "solid", 0, **shade),
        ]
    return [
        *traces,
        line(chart.center, GREEN, "solid", meta=t("line_center")),
        line(chart.lcl, GREY, "dash", meta=t("line_lcl")),
        line(
            chart.ucl, GREY, "dash", meta=t("line_ucl"), name=t("control_limits"), showlegend=True
        ),
    ]
