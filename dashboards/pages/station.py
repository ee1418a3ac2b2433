"""The inspector's page: drop files, and see each gear's verdict."""

from dataclasses import replace

from dash import Input, Output, State, dcc, html, no_update, set_props

from dashboards.context import store, t, url, visitor
from dashboards.registry import Content, Query, callback, page
from dashboards.uploading import dropped_file, hold, take_in
from dashboards.verdict_cards import upload_card
from dashboards.widgets import button_link, card, empty_state, marked, muted, problem_table, title
from ingest.drafting import is_unknown_layout
from ingest.options import ReadOptions
from ingest.source import SourceFile, bundle
from schemas.problems import InputError
from storage.catalogue import current_parts
from storage.judgements import load_verdicts


@page("/station", "station", "inspector")
def station(query: Query) -> Content:
    with store().reading() as connection:
        has_parts = bool(current_parts(connection))
    words = [html.Strong(t("drop_files")), muted(t("drop_formats"))]
    first_step = empty_state(t("no_parts"), t("no_parts_hint"), button_link(t("new_part"), "/part"))
    return [
        title(t("station_title"), button_link(t("entry_title"), "/entry")),
        dcc.Upload(words, id="files", multiple=True, className="drop", className_active="over"),
        # The last file's verdicts must not stand in for the next one's while it is being judged.
        dcc.Loading(
            html.Div(None if has_parts else first_step, id="verdicts", className="stack"),
            type="circle",
            color="#1b5fa8",
        ),
    ]


@callback(
    "inspector",
    Output("verdicts", "children"),
    Output("files", "contents"),
    Input("files", "contents"),
    State("files", "filename"),
    prevent_initial_call=True,
)
def take_files(contents: list[str] | None, names: list[str]) -> tuple[Content, Content]:
    if not contents:
        return no_update, no_update
    sources = bundle([dropped_file(*file) for file in zip(names, contents, strict=True)])
    stored, refused = [], []
    for source in sources:
        try:
            stored.append(take_in(source, ReadOptions(), visitor().name))
        except InputError as error:
            if len(sources) == 1 and is_unknown_layout(error):
                set_props("url", {"href": url("/mapping", file=hold(source))})
            refused.append(refusal_card(source, error))
    # A later file may have rejected a gear that an earlier one accepted.
    with store().reading() as connection:
        stored[:-1] = [
            replace(u, verdicts=load_verdicts(connection, upload=u.id)) for u in stored[:-1]
        ]
    return [*refused, *map(upload_card, stored)], None


def refusal_card(source: SourceFile, error: InputError) -> Content:
    help_reading = button_link(t("help_reading"), url("/mapping", file=hold(source)))
    return card(
        source.name,
        marked(t("file_refused"), "bad", large=True),
        muted(t("nothing_stored")),
        problem_table(error.problems),
        html.Div(help_reading, className="row"),
    )
