"""Alarms as a table, and the form that acknowledges one."""

from dash import dcc, html

from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor, integer_in
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import ROWS_A_PAGE, marked, muted, table, when
from plant.control.alarms import Alarm, acknowledge_alarm
from plant.control.series import SeriesKey

_FORM = Form("acknowledge")


def series_url(key: SeriesKey, machine: str = "") -> str:
    characteristic = key.characteristic or "rejects"
    return url(
        "/spc", part=key.part, characteristic=characteristic, flank=key.flank, machine=machine
    )


def series_link(key: SeriesKey, machine: str = "", with_part: bool = True) -> Content:
    words = ", ".join(
        filter(None, [key.part * with_part, key.text(language(), brief=True), machine])
    )
    return dcc.Link(words, href=series_url(key, machine))


def alarm_table(alarms: list[Alarm]) -> Content:
    rows = [
        [
            alarm.id,
            series_link(alarm.key, alarm.machine),
            alarm.description(language()),
            when(alarm.first_at),
            alarm.points,
            _state(alarm),
        ]
        for alarm in alarms[:ROWS_A_PAGE]
    ]
    headings = ("alarm", "characteristic", "signal", "since", "points", "state")
    return table([t(name) for name in headings], rows)


def acknowledge_form(alarms: list[Alarm]) -> Content:
    choices = {str(alarm.id): str(alarm.id) for alarm in alarms if alarm.is_open}
    if not (choices and may("engineer")):
        return None
    return _FORM.around(
        t("acknowledge"),
        _FORM.choice("alarm", t("alarm"), choices, next(iter(choices))),
        _FORM.text("cause", t("cause")),
        _FORM.text("action", t("action_taken")),
        _FORM.signature(),
    )


@action(_FORM.name, "engineer")
def acknowledge(values: Values, query: Query) -> Done:
    alarm = integer_in(values, "alarm", t("alarm")) or 0
    acknowledge_alarm(store(), alarm, values["cause"], values["action"], actor(values))
    return Done(t("acknowledged_alarm", alarm=alarm))


def _state(alarm: Alarm) -> Content:
    if alarm.is_open:
        return marked(t("open"), "bad")
    state = marked(t("continues"), "open") if alarm.continues else marked(t("acknowledged"), "good")
    return html.Div([state, muted(f"{alarm.cause} → {alarm.action} ({alarm.acknowledged_by})")])
