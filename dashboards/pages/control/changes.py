"""Tool changes and set-ups: recorded at the station, listed beside the chart."""

from dash import html

from dashboards.pages.station.memory import remembered
from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor, filled, integer_in
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    ROWS_A_PAGE,
    button_link,
    card,
    folded,
    muted,
    table,
    title,
    when,
)
from plant.control.changes import KINDS, record_change, withdraw_change
from plant.control.series import Series, parse_time
from plant.setup.parts import list_parts

_ADD, _WITHDRAW = Form("process-change"), Form("mistaken-change")


@page("/change", "station", "inspector")
def change(query: Query) -> Content:
    parts = {name: name for name in list_parts(store())}
    form = _ADD.around(
        t("record_change"),
        _ADD.choice("part", t("part"), parts, parts.get(remembered(query).get("part", ""))),
        _ADD.choice("kind", t("event"), {x: t(f"control.{x}") for x in KINDS}, KINDS[0]),
        _ADD.text("at", t("time"), placeholder=t("now")),
        _ADD.text("note", t("change_note")),
        _ADD.signature(),
    )
    back = button_link(t("station_title"), "/station"), button_link(t("entry_title"), "/entry")
    return [title(t("papers.changes"), *back), card(None, muted(t("change_hint")), form)]


@action(_ADD.name, "inspector")
def add_change(values: Values, query: Query) -> Done:
    part, at = filled(values, "part", t("part")), parse_time(values["at"])
    added = record_change(store(), part, values["kind"], at, values["note"], actor(values))
    return Done(t("recorded_change", part=part, change=added, at=t("report.time", at=added.at)))


def change_link(part: str | None = None) -> Content:
    return button_link(t("papers.changes"), url("/change", part=part)) if may("inspector") else None


def changes_card(series: Series) -> Content:
    newest = list(reversed(series.changes))[:ROWS_A_PAGE]
    rows = [[each.id, when(each.at), each.text(language()), each.by] for each in newest]
    form = _WITHDRAW.around(
        t("withdraw_change"),
        _WITHDRAW.choice("change", "№", {str(each.id): str(each.id) for each in newest}),
        _WITHDRAW.text("reason", t("station.why_withdrawn")),
        _WITHDRAW.signature(),
    )
    return folded(
        t("changes_title", count=len(series.changes)),
        table(["№", t("time"), t("event"), t("settings.who")], rows) if rows else None,
        html.Div(change_link(series.key.part), className="row"),
        form if rows and may("engineer") else None,
    )


@action(_WITHDRAW.name, "engineer")
def withdraw(values: Values, query: Query) -> Done:
    filled(values, "change", "№")
    withdraw_change(
        store(), integer_in(values, "change", "№") or 0, values["reason"], actor(values)
    )
    return Done(t("withdrawn_change"))
