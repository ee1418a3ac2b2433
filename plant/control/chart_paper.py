"""A control chart on paper, with all its points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from acceptance.reports.paper import Paper, Table, worded_facts
from acceptance.reports.plots import Tolerance, control_plot
from plant.control.capability import facts_of
from plant.control.trends import Trend
from schemas.columns import Array
from schemas.messages import Message, say
from schemas.problems import Problem
from schemas.units import unit_label
from spc.study import Study


def trend_paper(trend: Trend, lang: str) -> Paper:
    series, baseline = trend.series, trend.baseline
    state = (
        Message("control.frozen", baseline.to_dict())
        if baseline
        else Message("control.provisional")
    )
    gears = series.points[["batch", "serial", "measured_at", "value"]].rename(
        columns={"measured_at": "time"}
    )
    changes = [
        int(np.append(trend.positions, trend.positions[-1] + 1)[at]) for at, _ in series.restarts
    ]
    unit = unit_label(series.limit.unit, lang) if series.limit else ""
    about = [*facts_of(series), ("limits", state)]
    return _paper(
        trend.study,
        about,
        gears,
        trend.positions,
        unit,
        series.tolerance,
        changes,
        baseline.warnings if baseline else (),
        lang,
    )


def study_paper(study: Study, lang: str) -> Paper:
    at = np.arange(len(study.chart.points))
    return _paper(study, [("count", len(at))], pd.DataFrame(index=at), at, "", (), [], (), lang)


def _paper(
    study: Study,
    about: Sequence[tuple[str, Any]],
    gears: pd.DataFrame,
    at: Array,
    unit: str,
    tolerance: Tolerance,
    changes: Sequence[int],
    warnings: Sequence[Problem],
    lang: str,
) -> Paper:
    chart = study.chart
    broken: dict[int, list[str]] = {}
    for rule, positions in chart.signals.items():
        for position in positions.tolist():
            broken.setdefault(position, []).append(rule)
    lines = {"point": chart.points, "lcl": chart.lcl, "center": chart.center, "ucl": chart.ucl}
    table = gears.assign(number=at + 1, **{name: own[at] for name, own in lines.items()})
    table["signals"] = [", ".join(broken.get(position, ())) or None for position in at.tolist()]
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    headings = [say(f"papers.{name}", lang) for name in table]
    plots = [
        [control_plot(each, unit, tolerance, lang, changes)]
        for each in (chart, study.spread_chart)
        if each
    ]
    return Paper(
        say("papers.control_chart", lang),
        worded_facts(about, lang),
        [Table(say("papers.values", lang), headings, rows, printed_columns=0), *plots],
        remarks=[
            each.text(lang) for each in (*warnings, *study.parameters.warnings, *chart.warnings)
        ],
    )
