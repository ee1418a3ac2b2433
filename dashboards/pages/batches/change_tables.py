"""Previews of a correction: the gears and the lots whose verdicts it would change."""

from collections.abc import Sequence

from dash import dcc

from dashboards.toolkit.context import t
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import (
    ROWS_A_PAGE,
    bare_badge,
    batch_link,
    gear_url,
    muted,
    notice,
    table,
)
from plant.correct.changes import Change, LotChange
from schemas.frames.readings import GEAR_KEY


def change_table(changes: Sequence[Change]) -> list[Content]:
    """Count the gears that would change, and list the first with their verdicts now and after."""
    rows = [_gear_row(change) for change in changes[:ROWS_A_PAGE]]
    headings = [t(name) for name in (*GEAR_KEY, "corrections.at_present", "would_be")]
    return [muted(t("would_change", count=len(changes))), table(headings, rows) if rows else None]


def lot_change_table(lots: Sequence[LotChange]) -> list[Content]:
    """List the lots that would change, the released ones first and under a warning."""
    if not lots:
        return []
    released_first = sorted(lots, key=lambda lot: not lot.released)
    rows = [_lot_row(lot) for lot in released_first[:ROWS_A_PAGE]]
    headings = [t(name) for name in ("part", "batch", "corrections.at_present", "would_be")]
    released = sum(lot.released for lot in lots)
    return [
        notice(t("corrections.released_would_change", count=released), "bad") if released else None,
        muted(t("corrections.lots_would_change", count=len(lots))),
        table([*headings, ""], rows),
    ]


def _gear_row(change: Change) -> list[Content]:
    before, after = change.states
    matters_only_to_lot = change.has_failed and change.before == change.after
    remark = muted(t("corrections.lot_learns")) if matters_only_to_lot else None
    return [
        change.part,
        batch_link(change.part, change.batch),
        dcc.Link(change.serial, href=gear_url(change.part, change.batch, change.serial)),
        bare_badge(before),
        [bare_badge(after or before), remark],
    ]


def _lot_row(lot: LotChange) -> list[Content]:
    return [
        lot.part,
        batch_link(lot.part, lot.batch),
        bare_badge(lot.before),
        bare_badge(lot.after),
        t("corrections.is_released") if lot.released else "",
    ]
