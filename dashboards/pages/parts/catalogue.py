"""The catalogue, and one part: its form, its tolerances and its revisions."""

from dash import ALL, Input, Output, State, ctx, dcc, html

from acceptance.parts.specification import Specification, specify
from acceptance.standards import STANDARDS
from acceptance.verdicts.checks import clause_text, limits_text
from dashboards.pages.batches.attempt_list import change_table
from dashboards.pages.parts.part_form import FORM, definition_from, fields_for
from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.forms import (
    Done,
    Form,
    Values,
    action,
    actor,
    choice_filter,
    filters,
    form_values,
)
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.shell import parse_query
from dashboards.toolkit.widgets import (
    button_link,
    card,
    columns,
    empty_state,
    muted,
    problem_list,
    table,
    title,
    when,
)
from plant.control.series import SeriesKey
from plant.correct.rejudge import rejudge
from plant.setup.parts import add_parts, list_parts, list_revisions
from schemas.problems import InputError, refusal
from schemas.units import unit_label

_REJUDGE = Form("rejudge")
_NO_STANDARD = "none"


@page("/parts", "parts")
def parts(query: Query) -> Content:
    known = list_parts(store())
    new = button_link(t("new_part"), "/part") if may("engineer") else None
    if not known:
        return [title(t("menu_parts")), empty_state(t("no_parts"), t("no_parts_hint"), new)]
    rows = [
        [
            dcc.Link(part, href=url("/part", part=part), className="nowrap"),
            each.definition.name,
            clause_text(each.definition.standard or "drawing", language()),
            getattr(each.definition, "accuracy", None),
            each.revision,
        ]
        for part, each in known.items()
    ]
    headings = [
        t(name) for name in ("part", "parts.key_name", "standard", "report.accuracy", "revision")
    ]
    return [title(t("menu_parts"), new), card(None, table(headings, rows))]


@page("/part", "parts")
def part(query: Query) -> Content:
    name = query.get("part", "")
    own, history = list_parts(store()).get(name), list_revisions(store(), name)
    heading = title(name or t("new_part"), under=own and own.definition.name)
    if not may("engineer"):
        return [heading, own and card(t("tolerances"), _tolerances(own)), _revisions(history)]
    standards = {each.name: clause_text(each.name, language()) for each in STANDARDS}
    standards[_NO_STANDARD] = t("drawing_only")
    chosen = query.get("standard") or (
        own.definition.standard or _NO_STANDARD if own else STANDARDS[0].name
    )
    form = FORM.around(
        t("save_revision"),
        html.Div(FORM.text("standard", "", chosen), hidden=True),
        FORM.text("id", t("part_id"), name, disabled=bool(own)),
        *fields_for(None if chosen == _NO_STANDARD else chosen, own.source if own else "{}"),
        FORM.signature(),
    )
    return [
        heading,
        columns(
            card(None, filters(choice_filter("standard", t("standard"), standards, chosen)), form),
            card(t("tolerances"), html.Div(id="tolerances", className="stack")),
        ),
        _revisions(history),
    ]


@callback(
    "engineer",
    Output("tolerances", "children"),
    Input({"form": FORM.name, "field": ALL}, "value"),
    State("url", "search"),
)
def preview(fields: list[str], search: str) -> Content:
    if not fields:
        return None
    values = form_values(ctx.inputs_list[0])
    try:
        return _tolerances(
            _specified(values, values["id"] or parse_query(search).get("part") or "…")
        )
    except InputError as error:
        return [muted(t("tolerances_hint")), problem_list(error.problems, "plain")]


@action(FORM.name, "engineer")
def save(values: Values, query: Query) -> Done:
    new = _specified(values, values["id"])
    if new.part != query.get("part") and new.part in list_parts(store()):
        raise refusal("pages.part_exists", part=new.part)
    [added] = add_parts(store(), [new], actor(values))
    message = t(
        "saved_revision" if added.changed else "unchanged", revision=added.specification.revision
    )
    return Done(message, url("/part", part=new.part))


@action(_REJUDGE.name, "engineer")
def judge_again(values: Values, query: Query) -> Content:
    reason = values["reason"] or None
    changes = rejudge(
        store(), query.get("part", ""), values["batch"] or None, reason, actor(values)
    )
    if reason:
        return Done(t("rejudged", count=len(changes)))
    return change_table(changes)


def _specified(values: Values, part: str) -> Specification:
    standard = None if values["standard"] == _NO_STANDARD else values["standard"]
    return specify(part, definition_from(values, standard))


def _tolerances(own: Specification) -> Content:
    rows = [
        [
            SeriesKey(own.part, limit.characteristic, limit.flank).text(language(), brief=True),
            [
                html.Strong(
                    f"{limits_text(limit, language())} {unit_label(limit.unit, language())}",
                    className="nowrap",
                ),
                muted(t("report.unconfirmed")) if limit.unconfirmed else None,
            ],
            clause_text(limit.clause, language()).partition(", ")[2] or t("checks.drawing"),
            t("report.decides" if limit.decides else "report.warns"),
        ]
        for limit in own.limits
    ]
    required = t(
        "report.required", what="; ".join(each.text(language()) for each in own.requirements)
    )
    headings = [t(f"report.{name}") for name in ("characteristic", "limit", "clause", "role")]
    return html.Div(
        [problem_list(own.warnings, "open"), html.P(required), table(headings, rows)],
        className="stack",
    )


def _revisions(history: list[dict]) -> Content:
    rows = [
        [r["revision"], [when(r["happened_at"]), ", ", r["actor"]], html.Code(r["definition"])]
        for r in history
    ]
    form = _REJUDGE.around(
        t("judge_again"),
        _REJUDGE.text("batch", t("only_batch")),
        _REJUDGE.text("reason", t("report.reason")),
        _REJUDGE.signature(),
    )
    again = [muted(t("rejudge_hint")), form] * (may("engineer") and len(rows) > 1)
    listed = table([t("revision"), t("time"), t("definition")], rows)
    return card(t("revisions"), listed, *again) if rows else None
