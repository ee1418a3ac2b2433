"""Every batch: search, filter and sort."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from dash import dcc, html

from acceptance.batches.batch import Batch
from acceptance.verdicts.outcomes import VERDICTS
from dashboards.pages.batches.batch_actions import disposition_mark
from dashboards.toolkit.context import store, t, url
from dashboards.toolkit.forms import choice_filter, filters, text_filter
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    badge,
    batch_link,
    button_link,
    card,
    empty_state,
    muted,
    paged,
    table,
    title,
    when,
)
from plant.look_up.batches import list_batches

_PATH = "/batches"
_NEWEST_FIRST = "-measured"
_ORDERS: dict[str, Callable[[Batch], Any]] = {
    "batch": lambda batch: batch.batch,
    "part": lambda batch: batch.part,
    "verdict": lambda batch: VERDICTS.index(batch.verdict),
    "decision": lambda batch: batch.disposition.decision if batch.disposition else "",
    "gears": lambda batch: batch.gears,
    "rejected": lambda batch: batch.rejected,
    "incomplete": lambda batch: batch.incomplete,
    "measured": lambda batch: batch.last_measured_at or datetime.max,
}


@page(_PATH, "batches")
def batches(query: Query) -> Content:
    every = list_batches(store())
    heading = title(t("menu_batches"))
    if not every:
        to_station = button_link(t("menu_station"), "/station")
        return [heading, empty_state(t("no_readings"), t("no_readings_hint"), to_station)]
    order = query.get("sort", "")
    order = order if order.removeprefix("-") in _ORDERS else _NEWEST_FIRST
    found = [batch for batch in every if _matches(batch, query)]
    found.sort(key=_ORDERS[order.removeprefix("-")], reverse=order.startswith("-"))
    rows, pager = paged(_PATH, query, len(found))
    parts = {part: part for part in sorted({batch.part for batch in every})}
    verdicts = {verdict: t(f"common.{verdict}") for verdict in VERDICTS}
    headings = [_sort_link(name, order, query) for name in _ORDERS]
    return [
        heading,
        filters(
            text_filter("search", t("search"), query, t("search_batches")),
            choice_filter("part", t("part"), parts, query.get("part"), optional=True),
            choice_filter("verdict", t("verdict"), verdicts, query.get("verdict"), optional=True),
        ),
        card(
            None, table(headings, map(_row, found[rows])) if found else muted(t("no_match")), pager
        ),
    ]


def _matches(batch: Batch, query: Query) -> bool:
    words = query.get("search", "").casefold().split()
    return (
        all(word in f"{batch.part} {batch.batch}".casefold() for word in words)
        and query.get("part", batch.part) == batch.part
        and query.get("verdict", batch.verdict) == batch.verdict
    )


def _sort_link(name: str, order: str, query: Query) -> Content:
    arrow = {name: " ↑", f"-{name}": " ↓"}.get(order, "")
    address = url(_PATH, **{**query, "page": "", "sort": f"-{name}" if order == name else name})
    return dcc.Link(t(name) + arrow, href=address)


def _row(batch: Batch) -> list[Content]:
    return [
        batch_link(batch.part, batch.batch),
        html.Span(batch.part, className="nowrap"),
        badge(batch.state),
        disposition_mark(batch),
        f"{batch.gears} / {batch.plan.lot_size}" if batch.plan.lot_size else batch.gears,
        batch.states["rejected"] or "—",
        batch.incomplete or "—",
        when(batch.last_measured_at),
    ]
