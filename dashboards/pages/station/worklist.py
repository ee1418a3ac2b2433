"""What each open batch still needs."""

from collections.abc import Iterator

from dash import dcc, html

from acceptance.batches.batch import Batch
from dashboards.pages.batches.batch_actions import disposition_mark
from dashboards.toolkit.context import language, store, t
from dashboards.toolkit.forms import choice_filter, filters
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    badge,
    batch_link,
    card,
    empty_state,
    entry_link,
    gear_url,
    paged,
    table,
    title,
)
from plant.look_up.batches import list_batches
from plant.look_up.worklist import Need, gears_to_come, is_open, needs_of

_PATH = "/worklist"
_BATCHES_A_PAGE = 20
_SERIALS = 12


@page(_PATH, "worklist")
def worklist(query: Query) -> Content:
    heading = title(t("menu_worklist"), under=t("station.worklist_hint"))
    if not (every := list(filter(is_open, list_batches(store())))):
        return [heading, empty_state(t("station.nothing_open"), t("station.nothing_open_hint"))]
    parts = {part: part for part in sorted({batch.part for batch in every})}
    part = parts.get(query.get("part", ""))
    found = [batch for batch in every if part in (None, batch.part)]
    shown, pager = paged(_PATH, query, len(found), _BATCHES_A_PAGE)
    needs = needs_of(store(), found[shown])
    rows = [
        [
            [batch_link(batch.part, batch.batch), html.P(batch.part, className="muted nowrap")],
            [badge(batch.state), html.P(disposition_mark(batch)) if batch.disposition else None],
            html.Div(
                list(_needed(batch, needs[batch.id])) or t("station.needs_disposition"),
                className="needs",
            ),
        ]
        for batch in found[shown]
    ]
    return [
        heading,
        filters(choice_filter("part", t("part"), parts, part, optional=True)),
        card(None, table([t("batch"), t("verdict"), t("station.still_needed")], rows), pager),
    ]


def _needed(batch: Batch, needs: list[Need]) -> Iterator[Content]:
    for unmet, serials in needs:
        what = "; ".join(each.text(language()) for each in unmet)
        words = t(f"station.gears_{'lack' if unmet else 'in_doubt'}", count=len(serials), what=what)
        links = [
            dcc.Link(serial, href=gear_url(batch.part, batch.batch, serial))
            for serial in serials[:_SERIALS]
        ]
        listed = html.P([*links, *["…"] * (len(serials) > _SERIALS)], className="row")
        yield html.Div(
            [
                html.Div([html.P(words), listed]),
                entry_link(batch.part, batch.batch, serials[0], t("station.enter")),
            ]
        )
    if count := gears_to_come(batch):
        yield html.P(t("station.gears_to_come", count=count))
    if count := batch.states["rejected"]:
        yield html.P(t("station.rejects_wait", count=count))
    yield from map(html.P, batch.reasons(language()))
