"""What needs attention now, and how the plant is doing."""

import numpy as np
import pandas as pd
from dash import Input, Output, dcc, html
from flask import current_app

from acceptance.batches.batch import Batch
from dashboards.pages.batches.batch_actions import disposition_mark
from dashboards.pages.batches.old_verdicts import old_verdicts, old_verdicts_card
from dashboards.pages.control.alarm_list import alarm_table, series_link
from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.plotting import BLUE, GREY, RED, axis_title, graph, plain
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    badge,
    batch_link,
    button_link,
    card,
    columns,
    empty_state,
    figures,
    marked,
    muted,
    number,
    table,
    title,
)
from plant.control.overview import RECENT_DAYS, RECENT_GEARS, Outlook, survey
from schemas.characteristics import symbol_of
from spc.noise import falls_short

_REFRESH_MILLISECONDS = 15_000
_LISTED = 8
_NEAR_GEARS = 500  # a forecast further off than this needs no attention yet
_CAPABLE = 1.33


@page("/", "overview")
def overview(query: Query) -> Content:
    return [
        title(t("menu_overview"), under=t("refreshes")),
        old_verdicts_card(old_verdicts()),
        dcc.Interval(id="overview-timer", interval=_REFRESH_MILLISECONDS),
        html.Div(_content(), id="overview", className="stack"),
    ]


@callback(
    "viewer",
    Output("overview", "children"),
    Input("overview-timer", "n_intervals"),
    prevent_initial_call=True,
)
def refresh(ticks: int) -> Content:
    return _content()


def _content() -> Content:
    remembered = current_app.extensions.setdefault("outlooks", {})
    batches, alarms, days, causes, outlooks = survey(store(), remembered)
    if not batches:
        first_steps = (
            button_link(t("menu_parts"), "/parts"),
            button_link(t("menu_station"), "/station"),
        )
        return empty_state(t("no_readings"), t("no_readings_hint"), *first_steps)
    waiting = [batch for batch in reversed(batches) if batch.is_waiting]
    drifting = [
        each
        for each in outlooks
        if (left := each.forecast.to_limit) and left.estimate < _NEAR_GEARS
    ]
    first_pass = (
        number(100 * days.first_pass.sum() / days.gears.sum(), 1) + " %" if len(days) else "—"
    )
    return [
        figures(
            (t("open_alarms"), len(alarms)),
            (t("waiting_batches"), len(waiting)),
            (t("drifting"), len(drifting)),
            (t("first_pass_yield"), first_pass),
        ),
        card(t("open_alarms"), alarm_table(alarms[:_LISTED])) if alarms else None,
        columns(_waiting(waiting), _drifting(drifting)),
        columns(_yield(days), _pareto(causes)),
        _capabilities(outlooks),
    ]


def _waiting(batches: list[Batch]) -> Content:
    rows = [
        [
            batch_link(batch.part, batch.batch),
            batch.part,
            badge(batch.state),
            disposition_mark(batch),
        ]
        for batch in batches[:_LISTED]
    ]
    every = (
        button_link(t("all"), url("/batches", sort="-verdict")) if len(batches) > _LISTED else None
    )
    listed = table([t("batch"), t("part"), t("verdict"), t("decision")], rows)
    return card(
        t("waiting_batches"),
        listed if rows else muted(t("none_waiting")),
        html.Div(every, className="row"),
    )


def _drifting(outlooks: list[Outlook]) -> Content:
    left = [(each.forecast.to_limit, each.key) for each in outlooks if each.forecast.to_limit]
    left.sort(key=lambda pair: pair[0].estimate)
    rows = [[series_link(key), t("about_gears", **vars(gears))] for gears, key in left]
    listed = table([t("characteristic"), t("until_tolerance")], rows)
    return card(t("drifting"), listed if rows else muted(t("none_drifting", gears=_NEAR_GEARS)))


def _yield(days: pd.DataFrame) -> Content:
    share = days.first_pass / days.gears
    line = {
        "x": list(map(str, days.day)),
        "y": share,
        "mode": "lines+markers",
        "line": {"color": BLUE},
    }
    axes = {"xaxis": {"tickformat": "%d.%m"}, "yaxis": {"tickformat": ".1%"}}
    return card(
        t("first_pass_yield"), graph([line], 240, None, **axes), muted(t("first_pass_hint"))
    )


def _pareto(causes: list[tuple[str, int]]) -> Content:
    heading = t("reject_causes", days=RECENT_DAYS)
    if not causes:
        return card(heading, muted(t("no_rejects")))
    names = [plain(symbol_of(key, language())) for key, _ in causes]
    counts = np.array([count for _, count in causes])
    bars = {
        "type": "bar",
        "x": names,
        "y": counts,
        "text": counts,
        "marker": {"color": RED},
        "width": 0.5,
    }
    running = {
        "x": names,
        "y": counts.cumsum() / counts.sum(),
        "yaxis": "y2",
        "line": {"color": GREY},
    }
    shares = {"overlaying": "y", "side": "right", "range": [0, 1.05], "tickformat": ".0%"}
    chart = graph(
        [bars, running],
        240,
        xaxis={"type": "category"},
        yaxis=axis_title(t("gears"), range=[0, 1.05 * counts.sum()]),
        yaxis2=shares | {"showgrid": False, "automargin": True, "dtick": 0.25},
    )
    return card(heading, chart)


def _capabilities(outlooks: list[Outlook]) -> Content:
    cells: dict[str, list[Content]] = {}
    for key, result, _ in outlooks:
        if result.ppk:
            ppk = result.ppk.value
            tone = (
                "bad" if falls_short(ppk, 1) else "open" if falls_short(ppk, _CAPABLE) else "good"
            )
            link = series_link(key, with_part=False)
            cells.setdefault(key.part, []).append(
                html.Div([link, marked(number(result.ppk.value), tone)])
            )
    rows = [
        [html.Span(part, className="nowrap"), html.Div(own, className="indices")]
        for part, own in cells.items()
    ]
    if not rows:
        return None
    hint = muted(t("capability_hint", gears=RECENT_GEARS))
    return card(t("capability"), hint, table([t("part"), "Ppk"], rows))
