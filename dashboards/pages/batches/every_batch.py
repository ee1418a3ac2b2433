"""Every batch: search, filter and sort."""

from typing import Any

from acceptance.batches.batch import Batch
from acceptance.verdicts.outcomes import VERDICTS
from dashboards.toolkit.context import language, store, t
from dashboards.toolkit.forms import choice_filter, filters, text_filter
from dashboards.toolkit.grid import Column, Row, grid, verdict_cell
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    batch_url,
    button_link,
    card,
    empty_state,
    title,
)
from plant.look_up.batches import list_batches

_COUNTS = ("gears", "lot_size", "rejected", "incomplete")


@page("/batches", "batches")
def batches(query: Query) -> Content:
    every = list_batches(store())
    heading = title(t("menu_batches"))
    if not every:
        to_station = button_link(t("menu_station"), "/station")
        return [heading, empty_state(t("no_readings"), t("no_readings_hint"), to_station)]
    found = [batch for batch in every if _matches(batch, query)]
    parts = {part: part for part in sorted({batch.part for batch in every})}
    verdicts = {verdict: t(f"common.{verdict}") for verdict in VERDICTS}
    return [
        heading,
        filters(
            text_filter("search", t("search"), query, t("search_batches")),
            choice_filter("part", t("part"), parts, query.get("part"), optional=True),
            choice_filter("verdict", t("verdict"), verdicts, query.get("verdict"), optional=True),
        ),
        card(None, batch_grid(found, query.get("sort", "-measured"))),
    ]


def batch_grid(batches: list[Batch], order: str = "-measured") -> Content:
    """`order` is a column's name, after a minus if it is to fall."""
    columns = [
        Column("batch", t("batch")),
        Column("part", t("part")),
        Column("verdict", t("verdict"), "verdict"),
        Column("decision", t("decision")),
        *(Column(name, t(name), "number") for name in _COUNTS),
        Column("measured", t("measured"), "time"),
    ]
    ways: dict[str, Any] = {order.removeprefix("-"): "desc" if order.startswith("-") else "asc"}
    columns = [column._replace(sort=ways.get(column.field)) for column in columns]
    return grid("batches", columns, list(map(_row, batches)))


def _matches(batch: Batch, query: Query) -> bool:
    words = query.get("search", "").casefold().split()
    return (
        all(word in f"{batch.part} {batch.batch}".casefold() for word in words)
        and query.get("part", batch.part) == batch.part
        and query.get("verdict", batch.verdict) == batch.verdict
    )


def _row(batch: Batch) -> Row:
    counts = (batch.gears, batch.plan.lot_size, batch.states["rejected"], batch.incomplete)
    decision = batch.disposition and batch.disposition.decision_text(language())
    return {
        "batch": batch.batch,
        "batch_url": batch_url(batch.part, batch.batch),
        "part": batch.part,
        **verdict_cell(batch.state),
        "decision": t("changed_after_release") if batch.changed_after_release else decision,
        "decision_tone": "open" if batch.changed_after_release else None,
        **dict(zip(_COUNTS, counts, strict=True)),
        "measured": batch.last_measured_at and batch.last_measured_at.isoformat(" ", "seconds"),
    }
