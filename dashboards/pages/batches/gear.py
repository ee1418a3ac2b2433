"""One gear: its checks against their limits, its teeth, and its history."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from dash import html

from acceptance.comparison import Grading, compare
from acceptance.judging.history.fates import Fate
from acceptance.parts.limits import Rule
from acceptance.reports.gear import GearChart
from acceptance.traces.plots import trace_plots
from acceptance.traces.trace import COMPOSITE
from acceptance.verdicts.attempts import attempts_of
from acceptance.verdicts.checks import Check
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE, NOT_JUDGED
from dashboards.pages.batches.attempt_list import attempts_card
from dashboards.pages.batches.check_views import check_row, teeth_chart
from dashboards.pages.batches.old_verdicts import earlier_revision_notice, old_verdicts
from dashboards.pages.batches.upload_list import upload_table
from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.paper_plots import plot_cards
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    badge,
    batch_link,
    button_link,
    card,
    columns,
    download_link,
    entry_link,
    folded,
    muted,
    notice,
    precise,
    table,
    title,
    when,
)
from ingest.long_form import long_form
from plant.look_up.gears import GearHistory, gear_record
from plant.look_up.traces import chart_of
from plant.setup.parts import list_parts
from schemas.characteristics import symbol_of, with_section
from schemas.frames.readings import GEAR_KEY
from schemas.units import unit_label

_UNJUDGED_SHOWN = 3


@page("/gear", "batches")
def gear(query: Query) -> Content:
    part, batch, serial = (query.get(name, "") for name in GEAR_KEY)
    history = gear_record(store(), part, batch, serial)
    verdicts, definition = history.present, list_parts(store())[part].definition
    old = [each for each in old_verdicts(part, batch) if each.serial == serial]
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
    attempts = list(attempts_of(history.judgement))
    asked = query.get("run", "")[:9]
    chart = chart_of(history, int(asked) if asked.isdecimal() else None)
    place = [f"{part}, {t('revision_n', revision=own.revision)} · ", batch_link(part, batch)]
    averaged = [
        x for x in attempts if x.fate is Fate.COUNTS and x.check.limit.rule is Rule.AVERAGED
    ]
    return [
        title(
            t("gear_title", serial=serial),
            download_link("PDF", url("/files/gear.pdf", **query)),
            badge(own.state, large=True),
            under=place,
        ),
        notice(t("attempts.scrapped"), "bad") if own.scrapped else None,
        *(
            notice(t("corrections.old_rules_gear", verdict=t(f"common.{each.after}")), "bad")
            for each in old
            if each.after != each.before
        ),
        earlier_revision_notice(part, verdicts),
        *(notice(line, "bad") for line in own.passes_elsewhere(language())),
        notice(own.still_to_measure(language()), "open") if own.unmet else None,
        html.Div(entry_link(part, batch, serial), className="row")
        if own.verdict == INCOMPLETE
        else None,
        _causes(chart),
        *_checks(part, own.checks),
        _other_runs(history, query),
        *plot_cards(trace_plots(chart.traces, chart.part, language())),
        attempts_card(attempts),
        columns(*(teeth_chart(each.check, each.readings) for each in averaged)),
        _comparison(compare(definition, history.judgement)),
        *record,
    ]


def _checks(part: str, checks: Sequence[Check]) -> list[Content]:
    """What decides against the gear comes first, and a long list of unjudged values is folded."""
    if not checks:
        return []
    ordered = sorted(
        checks, key=lambda x: (not x.decides or x.passed, x.result != FAIL or not x.decides)
    )
    rows = [(check_row(part, x), x.result == NOT_JUDGED) for x in ordered]
    if sum(is_unjudged for _, is_unjudged in rows) <= _UNJUDGED_SHOWN:
        return [card(t("checks"), *(row for row, _ in rows))]
    rest = folded(t("common.not_judged"), *(row for row, is_unjudged in rows if is_unjudged))
    return [card(t("checks"), *(row for row, is_unjudged in rows if not is_unjudged)), rest]


def _causes(chart: GearChart) -> Content:
    hints = html.Ul([html.Li(each.text(language())) for each in chart.causes])
    return card(t("traces.causes"), hints, muted(t("traces.are_hints"))) if chart.causes else None


def _other_runs(history: GearHistory, query: Query) -> Content:
    if not history.runs:
        return None
    kinds = [run.traces()[0].kind == COMPOSITE for run in history.runs]
    links = [
        button_link(
            t("traces_of_run", at=t("report.time", at=run.measured_at), upload=run.upload),
            url("/gear", **{**query, "run": run.upload}),
        )
        for run, kind in zip(history.runs, kinds, strict=True)
        if kinds.count(kind) > 1
    ]
    together = url("/traces", part=query.get("part"), batch=query.get("batch"))
    return html.Div([*links, button_link(t("traces_of_batch"), together)], className="row")


def _comparison(gradings: Iterable[Grading]) -> Content:
    rows = [
        [
            each.standard,
            each.overall or "—",
            "; ".join(
                f"{symbol_of(k, language())} {'—' if n is None else n}"
                for k, n in each.by_characteristic.items()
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
            f"{t('event_' + row['kind'], event=row['event_id'])}, {row['actor']}"
            + (f": {row['reason']}" if row["reason"] else ""),
            row["revision"],
            badge(row["verdict"]) if row["verdict"] else "—",
        ]
        for row in history
    ]
    return table([t(name) for name in ("time", "event", "revision", "verdict")], rows)


def _readings(gears: pd.DataFrame, readings: pd.DataFrame) -> Content:
    shown = long_form(gears, readings).assign(
        **readings[["section", "superseded", "void", "upload"]]
    )
    rows = [
        [
            when(row.measured_at),
            symbol_of(with_section(row.characteristic, row.section), language()),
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
