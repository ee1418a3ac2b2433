"""A gear's attempts, and the forms by which an engineer settles which of them counts."""

import json
from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from acceptance.judging.history.fates import Fate
from acceptance.judging.settling import Choice
from acceptance.verdicts.attempts import Attempt
from dashboards.toolkit.context import language, may, store, t
from dashboards.toolkit.forms import Done, Form, Values, action, actor, integer_in
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import ROWS_A_PAGE, badge, batch_link, card, gear_url, muted, table
from plant.control.series import SeriesKey
from plant.correct.changes import Change
from plant.correct.settle import settle
from schemas.frames.readings import GEAR_KEY
from schemas.problems import refusal
from schemas.units import unit_label

_GEAR, _UPLOAD = Form("settle"), Form("settle-upload")


def attempts_card(attempts: Sequence[Attempt]) -> Content:
    """Show what was measured more than once, or has lapsed.

    A repeat is shown where it may be a true attempt.
    """
    failing = {
        each.check.limit for each in attempts if each.fate is Fate.COUNTS and not each.check.passed
    }
    shown = [
        each
        for each in attempts
        if each.is_notable
        or (each.check.remeasured and each.check.passed and each.check.limit in failing)
    ][-ROWS_A_PAGE:]
    if not shown:
        return None
    rows = [
        [
            _name(each),
            each.number or "—",
            html.Span(each.time_text(language())),
            each.upload,
            _values(each),
            badge(each.check.outcome),
            (html.Strong if each.fate is Fate.COUNTS else html.Span)(each.fate_text(language())),
        ]
        for each in shown
    ]
    names = "characteristic attempts.attempt measured upload attempts.values attempts.result"
    headings = [t(name) for name in (*names.split(), "attempts.state")]
    rivals = [each for each in shown if each.check.remeasured]
    form = _settle_form(rivals) if rivals and may("engineer") else None
    return card(t("attempts.attempts"), table(headings, rows), form)


def settle_upload_form(uploads: dict[str, str]) -> Content:
    meanings = {name: t(f"corrections.upload_{name}") for name in ("counts", "is_history")}
    form = _UPLOAD.around(
        t("corrections.settle_upload"),
        _UPLOAD.choice("upload", t("corrections.upload_meaning"), uploads),
        _UPLOAD.choice("meaning", t("means"), meanings, "counts"),
        _UPLOAD.text("reason", t("corrections.why_this_order")),
        _UPLOAD.signature(),
    )
    return html.Div([muted(t("corrections.settle_upload_hint")), form], className="stack")


def change_table(changes: Sequence[Change]) -> Content:
    rows = [
        [
            each.part,
            batch_link(each.part, each.batch),
            dcc.Link(each.serial, href=gear_url(each.part, each.batch, each.serial)),
            badge(each.states[0]),
            [
                badge(each.states[1] or each.states[0]),
                muted(t("corrections.lot_learns"))
                if each.has_failed and each.before == each.after
                else None,
            ],
        ]
        for each in changes[:ROWS_A_PAGE]
    ]
    listed = table([t(name) for name in (*GEAR_KEY, "corrections.at_present", "would_be")], rows)
    return [muted(t("would_change", count=len(changes))), listed if rows else None]


@action(_GEAR.name, "engineer")
def settle_gear(values: Values, query: Query) -> Done:
    try:
        upload, *chosen = json.loads(values["attempt"])
        upload, choice = int(upload), Choice(*chosen)
    except (TypeError, ValueError):
        raise refusal("pages.fill_in", label=t("corrections.which_counts")) from None
    gear = (query.get("part"), query.get("batch"), query.get("serial"))
    changes = settle(store(), upload, values["reason"], actor(values), gear, choice)
    return Done(t("corrections.settled_gears", count=len(changes)))


@action(_UPLOAD.name, "engineer")
def settle_upload(values: Values, query: Query) -> Content:
    upload, reason = integer_in(values, "upload", t("upload")) or 0, values["reason"] or None
    changes = settle(
        store(), upload, reason, actor(values), as_history=values["meaning"] == "is_history"
    )
    return (
        Done(t("corrections.settled_gears", count=len(changes)))
        if reason
        else change_table(changes)
    )


def _settle_form(attempts: Sequence[Attempt]) -> Content:
    def key(each: Attempt) -> list[Any]:
        return [each.upload, each.check.characteristic, each.check.limit.flank, each.number or 0]

    choices = {
        json.dumps(key(each)): t(
            "attempts.choice",
            what=_name(each),
            upload=each.upload,
            time=each.time_text(language()),
            values=_values(each)[:60],
        )
        for each in attempts
    }
    form = _GEAR.around(
        t("corrections.settle"),
        html.Div(
            _GEAR.choice("attempt", t("corrections.which_counts"), choices), className="field wide"
        ),
        _GEAR.text("reason", t("corrections.why")),
        _GEAR.signature(),
    )
    return html.Div([muted(t("corrections.settle_hint")), form], className="stack")


def _name(attempt: Attempt) -> str:
    limit = attempt.check.limit
    return SeriesKey(attempt.part, limit.name, limit.flank).text(language(), brief=True)


def _values(attempt: Attempt) -> str:
    unit = unit_label(attempt.check.limit.unit, language())
    return f"{attempt.values_text(language())} {unit}".strip()
