"""One part: its form, its tolerances and its revisions."""

import json
from typing import Any

from dash import ALL, Input, Output, State, ctx, html

from acceptance.parts.specification import Specification, specify
from acceptance.standards import STANDARDS
from acceptance.verdicts.checks import clause_text, limits_text
from dashboards.pages.batches.old_verdicts import rejudge_preview, rejudged
from dashboards.pages.parts.capability_rows import capability_boxes
from dashboards.pages.parts.k_chart_boxes import k_chart_boxes
from dashboards.pages.parts.limit_rows import Definition, limit_boxes, limit_keys
from dashboards.pages.parts.part_form import FORM, definition_from, fields_for, in_words
from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.forms import (
    Done,
    Form,
    Values,
    action,
    actor,
    choice_filter,
    filled,
    filters,
    form_values,
)
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.shell import parse_query
from dashboards.toolkit.widgets import (
    button_link,
    card,
    facts,
    muted,
    notice,
    problem_list,
    table,
    title,
    when,
)
from dashboards.web.uploading import answer_for, held_files, is_held
from ingest.drafts.part import drafted_definitions
from ingest.options import ReadOptions
from plant.control.series import SeriesKey
from plant.correct.rejudge import rejudge
from plant.setup.parts import add_parts, list_parts, list_revisions
from plant.setup.profiles import list_profiles
from plant.upload.questions import own_features
from schemas.problems import InputError, refusal
from schemas.units import unit_label

_REJUDGE = Form("rejudge")
_NO_STANDARD = "none"
_BLANK_ROWS, _MOST_BLANK_ROWS = 3, 99


@page("/part", "parts")
def part(query: Query) -> Content:
    name = query.get("part", "")
    own, history = list_parts(store()).get(name), list_revisions(store(), name)
    its_gears = own and button_link(t("part.its_gears"), url("/gears", part=name))
    heading = title(name or t("new_part"), its_gears, under=own and own.definition.name)
    if not (own or may("engineer")):
        raise refusal("access.needs_role", role="engineer")
    if not may("engineer"):
        return [heading, own and card(t("tolerances"), _tolerances(own)), _revisions(history)]
    standards = {each.name: clause_text(each.name, language()) for each in STANDARDS}
    standards[_NO_STANDARD] = t("drawing_only")
    before = _as_drawn(query)
    is_gear = "module" in before or "limits" not in before
    usual = (own.definition.standard if own else is_gear and STANDARDS[0].name) or _NO_STANDARD
    chosen = query.get("standard") if query.get("standard") in standards else usual
    asked = query.get("rows", "")
    blank = min(int(asked[:3]), _MOST_BLANK_ROWS) if asked.isdecimal() else _BLANK_ROWS
    more_rows = button_link(t("part.more_rows"), url("/part", **{**query, "rows": blank + 5}))
    has_file = is_held(query.get("file", ""))
    form = FORM.around(
        t("part.save_and_judge" if has_file else "save_revision"),
        FORM.hidden("standard", chosen or ""),
        FORM.text("id", t("part_id"), name or query.get("new", ""), disabled=bool(own)),
        *fields_for(None if chosen == _NO_STANDARD else chosen, before),
        limit_boxes(FORM, before, blank),
        html.Div(more_rows, className="row whole"),
        html.Div(id="understood", className="whole stack"),
        k_chart_boxes(FORM, before),
        capability_boxes(FORM, before),
        FORM.signature(),
    )
    cards = [
        card(None, filters(choice_filter("standard", t("standard"), standards, chosen)), form),
        card(t("tolerances"), html.Div(id="tolerances", className="stack")),
    ]
    drafted = notice(t("part.drafted"), "open") if has_file else None
    return [heading, drafted, html.Div(cards, className="part"), _revisions(history)]


@callback(
    "engineer",
    Output("tolerances", "children"),
    Input({"form": FORM.name, "field": ALL}, "value"),
    State("url", "search"),
)
def preview(fields: list[str], search: str) -> Content:
    if not fields:
        return None
    values, query = form_values(ctx.inputs_list[0]), parse_query(search)
    try:
        return _tolerances(_specified(values, values["id"] or "…", query))
    except InputError as error:
        return [muted(t("tolerances_hint")), problem_list(error.problems, "plain")]


@callback(
    "engineer",
    Output("understood", "children"),
    Input({"form": FORM.name, "field": ALL}, "value"),
    State("url", "search"),
)
def show_understood(fields: list[str], search: str) -> Content:
    """Say under the rows how each limit was understood, or why one was not."""
    if not fields:
        return None
    values = form_values(ctx.inputs_list[0])
    query = parse_query(search)
    try:
        limit_keys(values, _as_drawn(query), values["standard"] != _NO_STANDARD)
    except InputError as error:
        return problem_list(error.problems, "open", announced=False)
    try:
        understood = _specified(values, values["id"] or "…", query).understood(language())
    except InputError:
        return None  # the preview of the tolerances says why
    return [html.H2(t("part.understood")), facts(*understood.items())] if understood else None


@action(FORM.name, "engineer")
def save(values: Values, query: Query) -> Done:
    new = _specified(values, filled(values, "id", t("part_id")), query)
    if new.part != query.get("part") and new.part in list_parts(store()):
        raise refusal("pages.part_exists", part=new.part)
    [added] = add_parts(store(), [new], actor(values))
    message = t(
        "saved_revision" if added.changed else "unchanged", revision=added.specification.revision
    )
    if not is_held(ticket := query.get("file", "")):
        return Done(message, url("/part", part=new.part))
    if new.part != query.get("new"):
        answer_for(ticket, {"part": new.part})
    return Done(message, url("/station", file=ticket))


@action(_REJUDGE.name, "engineer")
def judge_again(values: Values, query: Query) -> Content:
    reason = values["reason"] or None
    changes = rejudge(
        store(), query.get("part", ""), values["batch"] or None, reason, actor(values)
    )
    if reason:
        return rejudged(changes)
    return rejudge_preview(changes)


def _as_drawn(query: Query) -> Definition:
    """The stored definition, or what a held file says of a new part."""
    if own := list_parts(store()).get(query.get("part", "")):
        return json.loads(own.source)
    files = held_files(query["file"]) if is_held(query.get("file", "")) else ()
    for file in (each for each in files if each.is_asked_about):
        options = ReadOptions(**file.answers)
        drafts = drafted_definitions(file.source, options, list_profiles(store()))
        draft = drafts.get(query.get("new", ""), {})
        features = own_features(store(), file.source, options) or {}
        # An empty unit is for a person to settle. Whatever the file limits must be measured.
        limits = {name: {"unit": unit} for name, unit in features.items()}
        limits |= {name: {"unit": ""} | own for name, own in draft.get("limits", {}).items()}
        return draft | ({"limits": limits, "require": list(limits)} if limits else {})
    return {}


def _specified(values: Values, part: str, query: Query) -> Specification:
    standard = None if values["standard"] == _NO_STANDARD else values["standard"]
    return specify(part, definition_from(values, standard, _as_drawn(query)))


def _tolerances(own: Specification) -> Content:
    rows = [
        [
            SeriesKey(own.part, limit.name, limit.flank).text(language(), brief=True),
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


def _revisions(history: list[dict[str, Any]]) -> Content:
    """Each with what it changed."""
    said = [in_words(json.loads(each["definition"])) for each in history]
    rows = [
        [
            each["revision"],
            [when(each["happened_at"]), ", ", each["actor"]],
            facts(*((k, now.get(k, "—")) for k in now | before if now.get(k) != before.get(k))),
        ]
        for each, now, before in zip(history, said, [*said[1:], {}], strict=False)
    ]
    form = _REJUDGE.around(
        t("judge_again"),
        _REJUDGE.text("batch", t("only_batch")),
        _REJUDGE.text("reason", t("report.reason")),
        _REJUDGE.signature(),
    )
    again = [muted(t("rejudge_hint")), form] * (may("engineer") and len(rows) > 1)
    listed = table([t("revision"), t("time"), t("part.what_changed")], rows)
    return card(t("revisions"), listed, *again) if rows else None
