"""One gear: its checks against their limits, its teeth, and its history."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from acceptance.checks import Check
from acceptance.comparison import Grading, compare
from acceptance.limits import Rule
from dashboards.check_views import check_row, teeth_chart
from dashboards.context import language, store, t
from dashboards.registry import Content, Query, page
from dashboards.upload_list import upload_table
from dashboards.widgets import (
    badge,
    batch_link,
    card,
    columns,
    folded,
    notice,
    precise,
    table,
    title,
    when,
)
from ingest.long_form import long_form
from schemas.characteristics import symbol_of
from schemas.readings import GEAR_KEY
from schemas.units import unit_label
from storage.catalogue import current_parts
from storage.gear_history import gear_history
from storage.judgements import load_verdicts


@page("/gear", "batches")
def gear(query: Query) -> Content:
    part, batch, serial = (query.get(name, "") for name in GEAR_KEY)
    with store().reading() as connection:
        history = gear_history(connection, part, batch, serial)
        verdicts = load_verdicts(connection, part, batch, serial)
        definition = current_parts(connection)[part].definition
    record = [
        columns(
            card(t("history"), _history(history.verdicts)),
            card(t("files"), upload_table(history.uploads)),
        ),
        folded(t("all_readings"), _readings(history.gear, history.readings)),
    ]
    if not len(verdicts):
        return [title(t("gear_title", serial=serial), under=t("only_void")), *record]
    [own] = verdicts
    gears, readings = verdicts.gear_table, history.readings[~history.readings.void]
    place = [f"{part}, {t('revision_n', revision=own.revision)} · ", batch_link(part, batch)]
    averaged = [check for check in own.checks if check.limit.rule is Rule.AVERAGED]
    return [
        title(t("gear_title", serial=serial), badge(own.verdict, large=True), under=place),
        notice(own.still_to_measure(language()), "open") if own.unmet else None,
        card(t("checks"), *(check_row(part, check) for check in own.checks)),
        columns(*(teeth_chart(check, _teeth(check, readings)) for check in averaged)),
        _comparison(compare(definition, gears, readings)),
        *record,
    ]


def _teeth(check: Check, readings: pd.DataFrame) -> pd.DataFrame:
    own = readings[~readings.superseded & (readings.characteristic == check.characteristic)]
    on_flank = own[own.flank == check.limit.flank]
    # Readings with no flank stand for the working flank.
    return (on_flank if len(on_flank) else own[own.flank == ""]).sort_values("tooth")


def _comparison(gradings: Iterable[Grading]) -> Content:
    rows = [
        [
            each.standard,
            each.overall or "—",
            "; ".join(
                f"{symbol_of(k, language())} {n or '—'}" for k, n in each.by_characteristic.items()
            ),
        ]
        for each in gradings
        if each.by_characteristic
    ]
    headings = [t(name) for name in ("standard", "whole_gear", "by_characteristic")]
    return card(t("comparison"), table(headings, rows)) if rows else None


def _history(history: list[dict[str, Any]]) -> Content:
    rows = [
        [
            when(row["happened_at"]),
            f"{t('event_' + row['kind'], event=row['event_id'])}, {row['actor']}",
            row["revision"],
            badge(row["verdict"]) if row["verdict"] else "—",
        ]
        for row in history
    ]
    return table([t(name) for name in ("time", "event", "revision", "verdict")], rows)


def _readings(gears: pd.DataFrame, readings: pd.DataFrame) -> Content:
    shown = long_form(gears, readings).assign(**readings[["superseded", "void", "upload"]])
    rows = [
        [
            when(row.measured_at),
            symbol_of(row.characteristic, language()),
            t(f"common.{row.flank}") if row.flank else "",
            "" if pd.isna(row.tooth) else int(row.tooth),
            t(f"checks.defect_{row.value}")
            if isinstance(row.value, str)
            else f"{precise(row.value, 10)} {unit_label(row.unit, language())}",
            ", ".join(filter(None, [row.machine, row.operator])),
            row.upload,
            t("is_void") if row.void else t("superseded") if row.superseded else "",
        ]
        for row in shown.itertuples()
    ]
    names = ("measured", "characteristic", "flank", "tooth", "value", "machine", "upload")
    return table([*map(t, names), ""], rows)
