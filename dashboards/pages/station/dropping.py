"""The inspector's page: drop files, answer what they lack, and see each gear's verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dash import ALL, Input, Output, State, ctx, dcc, html, no_update, set_props
from werkzeug.exceptions import InternalServerError

from dashboards.pages.control.changes import change_link
from dashboards.pages.station.memory import remembered
from dashboards.pages.station.reading_options import option_box
from dashboards.pages.station.verdict_cards import receipt_for, upload_card
from dashboards.toolkit.context import language, may, store, t, url, visitor
from dashboards.toolkit.forms import Form, Receipt, Values, action, answer_place, form_values
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    button_link,
    marked,
    muted,
    notice,
    problem_list,
    problem_table,
    title,
)
from dashboards.web.uploading import (
    Held,
    answer_for,
    dropped_file,
    held_files,
    hold,
    is_held,
    take_in,
)
from ingest.drafts.profile import is_unknown_layout
from ingest.options import ReadOptions
from ingest.source import bundle
from plant.look_up.gears import verdicts_of_upload
from plant.setup.parts import has_parts
from plant.upload.questions import Questions, questions_about
from plant.upload.storing import Upload
from schemas.problems import InputError, Problem, refusal

_STATION, _ANSWERS = Form("station"), Form("answers")
_MENDED_BY_MAPPING = ("readings.marked_serial", "formats.namesakes", "tables.sheet_ignored")


class _Refused(NamedTuple):
    file: Held
    error: InputError
    questions: Questions


@page("/station", "station", "inspector")
def station(query: Query) -> Content:
    own, ticket = remembered(query), query.get("file", "")
    words = [html.Strong(t("drop_files")), muted(t("drop_formats"))]
    boxes = [option_box(_STATION, name, own.get(name)) for name in ("part", "batch")]
    first_step = None if has_parts(store()) else notice(t("station.first_file"))
    return [
        title(t("station_title"), button_link(t("entry_title"), "/entry"), change_link()),
        html.Div(
            [
                dcc.Upload(
                    words, id="files", multiple=True, className="drop", className_active="over"
                ),
                html.Div([*boxes, muted(t("station.for_files_without"))], className="fields"),
            ],
            className="bench",
        ),
        dcc.Store(id="dropped"),
        dcc.Store(id={"held": 0}, data=_retry(ticket)) if is_held(ticket) else None,
        answer_place("verdicts", True, first_step, className="stack"),
    ]


@callback(
    "inspector",
    Output("verdicts", "children"),
    Input("dropped", "data"),
    State({"form": _STATION.name, "field": ALL}, "value"),
    prevent_initial_call=True,
)
def take_files(dropped: dict[str, Any] | None, fields: list[str]) -> Content:
    if not dropped:
        return no_update
    bench, ticket = form_values(ctx.states_list[0]), dropped.get("ticket")
    try:
        files = held_files(ticket) if ticket else _new_files(dropped)
    except InputError as error:
        Receipt([each.text(language()) for each in error.problems], "bad", refused=True).send()
        return problem_list(error.problems)
    stored, refused = [], []
    for file in files:
        # A held file may come back when the bench has moved on, so it takes only its own answers.
        outcome = _take(file, {} if ticket else bench)
        if isinstance(outcome, _Refused):
            refused.append(outcome)
        else:
            stored.append(outcome)
    if len(files) == 1 and refused and _needs_mapping(refused[0]):
        set_props("url", {"href": _mapping_url(refused[0].file)})
    asked = _asked_together(refused)
    waiting = [replace(r.file, is_asked_about=r in asked) for r in refused if r.questions.options]
    ticket = hold(*waiting, ticket=ticket)

    uploads = _with_current_verdicts([upload for upload, _ in stored])
    receipt = receipt_for(uploads)
    if reasons := [replace(r.error.problems[0], file=r.file.source.name) for r in refused]:
        lines = [*(each.text(language()) for each in reasons), *receipt.lines]
        receipt = Receipt(lines, "bad", receipt.address, refused=True)
    replace(receipt, more={"stays_at": url("/station", file=ticket if asked else "")}).send()
    links = [_mapping_link(file) if _is_in_doubt(upload) else None for upload, file in stored]
    cards = sorted(
        zip(uploads, links, strict=True), key=lambda x: -x[0].verdicts.counts["rejected"]
    )
    return [
        _question_card(asked, ticket) if asked else None,
        *(_refusal_card(each) for each in refused if each not in asked),
        *(upload_card(*each) for each in cards),
    ]


@action(_ANSWERS.name, "inspector", stores=False)
def take_answers(values: Values, query: Query) -> Content:
    ticket = values.pop("ticket")
    if not (answers := {name: value for name, value in values.items() if value}):
        raise refusal("station.no_answer")
    answer_for(ticket, answers)
    set_props("dropped", {"data": _retry(ticket) | {"answers": answers}})
    return None


def _new_files(dropped: Mapping[str, Any]) -> list[Held]:
    files = zip(dropped["names"], dropped["contents"], strict=True)
    return [Held(source) for source in bundle([dropped_file(*file) for file in files])]


def _retry(ticket: str) -> dict[str, Any]:
    names = [each.source.name for each in held_files(ticket)]
    return {"ticket": ticket, "names": names, "contents": [ticket]}


def _take(file: Held, bench: Values) -> tuple[Upload, Held] | _Refused:
    """The bench's part and batch only fill in; its batch never goes to a file of another part."""
    options = ReadOptions(**file.answers)
    try:
        upload = take_in(file.source, options, visitor().name)
    except InputError as error:
        questions = questions_about(store(), file.source, options, error)
        codes = {problem.code for problem in error.problems}
        is_of_bench = set(questions.parts) <= {bench.get("part")}
        filled = {
            name: bench[name]
            for name in ("part", "batch")
            if f"readings.no_{name}" in codes and bench.get(name) and is_of_bench
        }
        if not filled:
            return _Refused(file, error, questions)
        outcome = _take(replace(file, answers={**file.answers, **filled}), {})
        if isinstance(outcome, _Refused):
            return outcome
        said = [Problem(f"station.{name}_of_bench", {"given": x}) for name, x in filled.items()]
        return replace(outcome[0], warnings=(*said, *outcome[0].warnings)), outcome[1]
    if file.answers.keys() & {"part", "batch"} and len(upload.verdicts):
        for name in ("part", "batch"):
            set_props(_STATION.id(name), {"value": upload.verdicts.gear_table[name].iloc[0]})
    return upload, file


def _needs_mapping(refused: _Refused) -> bool:
    """Not for a serial alone, where the file is of one gear and a box can ask for it."""
    is_asked = "serial" in refused.questions.options
    others = (p for p in refused.error.problems if not (is_asked and p.code.endswith("no_serial")))
    return is_unknown_layout(InputError(others))


def _asked_together(refused: Sequence[_Refused]) -> list[_Refused]:
    """The first file that has questions, and those that can take the same answers."""
    asked = [each for each in refused if each.questions.options]
    if asked and "serial" in asked[0].questions.options:
        return asked[:1]
    return [each for each in asked if each.questions == asked[0].questions]


def _question_card(asked: Sequence[_Refused], ticket: str) -> Content:
    file, error, questions = asked[0]
    boxes = [option_box(_ANSWERS, name, file.answers.get(name)) for name in questions.options]
    form = _ANSWERS.around(t("judge_and_store"), _ANSWERS.hidden("ticket", ticket), *boxes)
    new_parts = questions.unknown_parts or [""] * ("part" in questions.options)
    creating = [
        dcc.Link(
            t("station.create_part", part=part) if part else t("station.create_a_part"),
            href=url("/part", file=ticket, new=part),
            className="button",
        )
        if may("engineer")
        else muted(t("station.engineer_creates"))
        for part in new_parts
    ]
    why = [
        marked(t("station.not_judged_yet"), "open", large=True),
        problem_list((replace(each, file=None) for each in error.problems), "open"),
    ]
    content = [
        html.H2(", ".join(each.file.source.name for each in asked)),
        *(_why_refused(error) if questions.has_other_faults else why),
        html.Div(creating, className="row"),
        form,
        html.Div(_mapping_link(file), className="row"),
    ]
    return html.Section(content, className="card question", role="alert")


def _refusal_card(refused: _Refused) -> Content:
    waits = refused.questions.options and not refused.questions.has_other_faults
    later = [
        marked(t("station.not_judged_yet"), "open", large=True),
        muted(t("station.asked_next")),
    ]
    content = [
        html.H2(refused.file.source.name),
        *(later if waits else _why_refused(refused.error)),
        html.Div(_mapping_link(refused.file), className="row"),
    ]
    return html.Section(content, className="card", role="alert")


def _why_refused(error: InputError) -> list[Content]:
    refused = marked(t("file_refused"), "bad", large=True)
    return [refused, muted(t("nothing_stored")), problem_table(error.problems)]


def _with_current_verdicts(stored: list[Upload]) -> list[Upload]:
    """A later file may have rejected a gear that an earlier one accepted."""
    if len(stored) < 2:
        return stored
    try:
        earlier = [replace(u, verdicts=verdicts_of_upload(store(), u.id)) for u in stored[:-1]]
    except InputError as error:
        # As a refusal it would read "not stored", and these files are.
        raise InternalServerError from error
    return [*earlier, stored[-1]]


def _is_in_doubt(upload: Upload) -> bool:
    is_warned = any(each.code in _MENDED_BY_MAPPING for each in upload.warnings)
    return is_warned or any(limit.resembles for limit in upload.verdicts.limits)


def _mapping_url(file: Held) -> str:
    return url("/mapping", file=hold(file))


def _mapping_link(file: Held) -> Content:
    return button_link(t("help_reading"), _mapping_url(file))
