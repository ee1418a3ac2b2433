"""The inspector's page: drop files, and see each gear's verdict."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import Input, Output, dcc, html, no_update, set_props
from werkzeug.exceptions import InternalServerError

from acceptance.outcomes import VERDICTS
from acceptance.verdicts import Gear
from dashboards.context import language, store, t, url, visitor
from dashboards.forms import Receipt, answer_place
from dashboards.registry import Content, Query, callback, page
from dashboards.uploading import dropped_file, hold, take_in
from dashboards.verdict_cards import upload_card
from dashboards.widgets import (
    button_link,
    card,
    empty_state,
    marked,
    muted,
    problem_table,
    title,
    tone_of,
)
from ingest.drafting import is_unknown_layout
from ingest.options import ReadOptions
from ingest.source import SourceFile, bundle
from ingest.storing import Upload
from schemas.problems import InputError
from schemas.readings import GEAR_KEY
from storage.catalogue import current_parts
from storage.judgements import load_verdicts

_NAMED_GEARS = 5


@page("/station", "station", "inspector")
def station(query: Query) -> Content:
    with store().reading() as connection:
        has_parts = bool(current_parts(connection))
    words = [html.Strong(t("drop_files")), muted(t("drop_formats"))]
    first_step = empty_state(t("no_parts"), t("no_parts_hint"), button_link(t("new_part"), "/part"))
    return [
        title(t("station_title"), button_link(t("entry_title"), "/entry")),
        dcc.Upload(words, id="files", multiple=True, className="drop", className_active="over"),
        dcc.Store(id="dropped"),
        answer_place("verdicts", True, None if has_parts else first_step, className="stack"),
    ]


@callback(
    "inspector", Output("verdicts", "children"), Input("dropped", "data"), prevent_initial_call=True
)
def take_files(dropped: dict[str, Any] | None) -> Content:
    if not dropped:
        return no_update
    files = zip(dropped["names"], dropped["contents"], strict=True)
    sources = bundle([dropped_file(*file) for file in files])
    stored, refused, reasons = [], [], []
    for source in sources:
        try:
            stored.append(take_in(source, ReadOptions(), visitor().name))
        except InputError as error:
            if len(sources) == 1 and is_unknown_layout(error):
                set_props("url", {"href": url("/mapping", file=hold(source))})
            refused.append(refusal_card(source, error))
            reasons.append(replace(error.problems[0], file=source.name).text(language()))
    stored = _with_current_verdicts(stored)
    receipt = receipt_for(stored)
    if reasons:
        receipt = Receipt([*reasons, *receipt.lines], "bad", receipt.address, refused=True)
    receipt.send()
    return [*refused, *map(upload_card, stored)]


def _with_current_verdicts(stored: list[Upload]) -> list[Upload]:
    """A later file may have rejected a gear that an earlier one accepted."""
    if len(stored) < 2:
        return stored
    try:
        with store().reading() as connection:
            earlier = [
                replace(u, verdicts=load_verdicts(connection, upload=u.id)) for u in stored[:-1]
            ]
    except InputError as error:
        # As a refusal it would read "not stored", and these files are.
        raise InternalServerError from error
    return [*earlier, stored[-1]]


def receipt_for(uploads: Sequence[Upload]) -> Receipt:
    """Names the gears that are not accepted, the worst first."""
    gears: list[Gear] = []
    not_accepted = 0
    for verdicts in (upload.verdicts for upload in uploads):
        gears += verdicts.take((-verdicts.severity).argsort(kind="stable")[:_NAMED_GEARS])
        not_accepted += len(verdicts) - verdicts.counts.get("accepted", 0)
    if not gears:
        return Receipt()
    gears.sort(key=lambda gear: -VERDICTS.index(gear.verdict))
    lines = [_verdict_line(gear) for gear in gears[:_NAMED_GEARS] if gear.verdict != "accepted"]
    if not_accepted > len(lines):
        lines.append(t("delivery.more_not_accepted", count=not_accepted - len(lines)))
    worst = gears[0]
    address = url("/batch", part=worst.part, batch=worst.batch)
    return Receipt(lines, tone_of(worst.verdict) if lines else "plain", address)


def _verdict_line(gear: Gear) -> str:
    named = {name: getattr(gear, name) for name in GEAR_KEY}
    return t("delivery.gear_verdict", **named, verdict=t(f"common.{gear.verdict}"))


def refusal_card(source: SourceFile, error: InputError) -> Content:
    help_reading = button_link(t("help_reading"), url("/mapping", file=hold(source)))
    return card(
        source.name,
        marked(t("file_refused"), "bad", large=True),
        muted(t("nothing_stored")),
        problem_table(error.problems),
        html.Div(help_reading, className="row"),
    )
