"""The inspector's page: drop files, and see each gear's verdict."""

from dataclasses import replace
from typing import Any

from dash import Input, Output, dcc, html, no_update, set_props
from werkzeug.exceptions import InternalServerError

from dashboards.pages.station.verdict_cards import receipt_for, upload_card
from dashboards.toolkit.context import language, store, t, url, visitor
from dashboards.toolkit.forms import Receipt, answer_place
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    button_link,
    card,
    empty_state,
    marked,
    muted,
    problem_table,
    title,
)
from dashboards.web.uploading import dropped_file, hold, take_in
from ingest.drafts.profile import is_unknown_layout
from ingest.options import ReadOptions
from ingest.source import SourceFile, bundle
from plant.look_up.gears import verdicts_of_upload
from plant.setup.parts import list_parts
from plant.upload.storing import Upload
from schemas.problems import InputError


@page("/station", "station", "inspector")
def station(query: Query) -> Content:
    has_parts = bool(list_parts(store()))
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
    stored, refused, reasons, to_map = [], [], [], []
    for source in sources:
        try:
            stored.append(upload := take_in(source, ReadOptions(), visitor().name))
            is_in_doubt = any(limit.resembles for limit in upload.verdicts.limits)
            to_map.append(_mapping_link(source) if is_in_doubt else None)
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
    return [*refused, *map(upload_card, stored, to_map)]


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


def _mapping_link(source: SourceFile) -> Content:
    return button_link(t("help_reading"), url("/mapping", file=hold(source)))


def refusal_card(source: SourceFile, error: InputError) -> Content:
    return card(
        source.name,
        marked(t("file_refused"), "bad", large=True),
        muted(t("nothing_stored")),
        problem_table(error.problems),
        html.Div(_mapping_link(source), className="row"),
    )
