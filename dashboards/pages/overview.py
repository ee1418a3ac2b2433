"""What needs attention now, and how the plant is doing."""

import numpy as np
import pandas as pd
from dash import Input, Output, dcc, html, set_props

from acceptance.batches.batch import Batch
from dashboards.pages.batches.batch_actions import disposition_mark
from dashboards.pages.batches.old_verdicts import old_verdicts, old_verdicts_card
from dashboards.pages.control.alarm_list import alarm_table, series_link
from dashboards.pages.control.outlooks import (
    doubts_of,
    pending_notice,
    rating_mark,
    remembered_survey,
)
from dashboards.pages.settings.plant import set_up
from dashboards.pages.settings.upkeep import upkeep_warnings
from dashboards.toolkit.context import language, may, store, t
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
    muted,
    number,
    problem_list,
    table,
    title,
)
from plant.control.overview import NEAR_GEARS, RECENT_DAYS, RECENT_GEARS, Outlook, Overview
from plant.setup.parts import has_parts
from schemas.characteristics import symbol_of

_REFRESH_MILLISECONDS, _PENDING_MILLISECONDS = 15_000, 3000
_LISTED = 8


@page("/", "overview")
def overview(query: Query) -> Content:
    if may("engineer") and not has_parts(store()):
        return set_up()
    survey = remembered_survey()
    return [
        title(t("menu_overview"), under=t("refreshes")),
        *upkeep_warnings(),
        old_verdicts_card(old_verdicts()),
        dcc.Interval(id="overview-timer", interval=_pause(survey)),
        html.Div(_content(survey), id="overview", className="stack"),
    ]


@callback(
    "viewer",
    Output("overview", "children"),
    Input("overview-timer", "n_intervals"),
    prevent_initial_call=True,
)
def refresh(ticks: int) -> Content:
    survey = remembered_survey()
    set_props("overview-timer", {"interval": _pause(survey)})
    return _content(survey)


def _pause(survey: Overview) -> int:
    return _PENDING_MILLISECONDS if survey.pending else _REFRESH_MILLISECONDS


def _content(survey: Overview) -> Content:
    batches, alarms, days, causes, outlooks, pending, warnings = survey
    if not batches:
        first_steps = (
            button_link(t("menu_parts"), "/parts"),
            button_link(t("menu_station"), "/station"),
        )
        return empty_state(t("no_readings"), t("no_readings_hint"), *first_steps)
    waiting = [batch for batch in reversed(batches) if batch.is_waiting]
    drifting = survey.drifting
    first_pass = (  # rounded down, so that 100 % means no reject
        number(1000 * days.first_pass.sum() // days.gears.sum() / 10, 1) + " %"
        if len(days)
        else "—"
    )
    return [
        figures(
            (t("open_alarms"), len(alarms)),
            (t("waiting_batches"), len(waiting)),
            (t("drifting"), "…" if pending else len(drifting)),
            (t("first_pass_yield"), first_pass),
        ),
        card(t("open_alarms"), alarm_table(alarms[:_LISTED]), _all(len(alarms), "/alarms"))
        if alarms
        else None,
        problem_list(warnings[:_LISTED], "open"),
        pending_notice(survey),
        columns(_waiting(waiting), _drifting(drifting) if drifting or not pending else None),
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
    listed = table([t("batch"), t("part"), t("verdict"), t("decision")], rows)
    return card(
        t("waiting_batches"),
        listed if rows else muted(t("none_waiting")),
        _all(len(batches), "/worklist"),
    )


def _all(count: int, address: str) -> Content:
    link = button_link(t("all_of", count=count), address) if count > _LISTED else None
    return html.Div(link, className="row")


def _drifting(outlooks: list[Outlook]) -> Content:
    rows = [
        [series_link(each.key), t("about_gears", **vars(each.forecast.to_limit))]
        for each in outlooks[:_LISTED]
    ]
    listed = table([t("characteristic"), t("until_tolerance")], rows)
    return card(
        t("drifting"),
        listed if rows else muted(t("none_drifting", gears=NEAR_GEARS)),
        _all(len(outlooks), "/capability?drifting=yes"),
    )


def _yield(days: pd.DataFrame) -> Content:
    share = days.first_pass / days.gears
    line = {
        "x": list(map(str, days.day)),
        "y": share,
        "mode": "lines+markers",
        "line": {"color": BLUE},
    }
    least = min([0.95, *share])
    span = [least - (1 - least) / 10, 1 + (1 - least) / 20]
    axes = {"xaxis": {"tickformat": "%d.%m"}, "yaxis": {"tickformat": ".1%", "range": span}}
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
        "textangle": 0,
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
    """Only the worst of those that fall short."""
    indices = [(each.capability.ppk.value, each) for each in outlooks if each.capability.ppk]
    short = sorted((x for x in indices if x[1].capability.rating != "capable"), key=lambda x: x[0])
    if not indices:
        return None
    rows = [
        [
            series_link(own.key),
            rating_mark(own.capability, number(ppk)),
            number(own.capability.target),
            doubts_of(own.capability),
        ]
        for ppk, own in short[:_LISTED]
    ]
    headings = [t("characteristic"), "Ppk", t("papers.target"), t("doubts")]
    return card(
        t("short_of_capable", count=len(short), total=len(indices)),
        table(headings, rows) if rows else None,
        muted(t("capability_hint", gears=RECENT_GEARS)),
        html.Div(button_link(t("all_of", count=len(indices)), "/capability"), className="row"),
    )
