"""Frozen control limits, versioned by part, characteristic, flank and machine."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from plant.control.series import REJECTS, Selection, Series, SeriesKey, load_series
from schemas.problems import InputError, Problem, refusal
from spc.baseline import Parameters
from spc.scheme import Scheme
from storage.control.baselines import baseline_rows, save_baseline
from storage.database import Connection, Store

# A jump, a lasting shift and a near miss. Each further rule adds false alarms.
ALARM_RULES = ("1", "2", "5")
DEFAULT_SUBGROUP_SIZE = 5


@dataclass(frozen=True)
class Baseline:
    id: int
    key: SeriesKey
    machine: str
    version: int
    chart: str
    subgroup_size: int
    rules: tuple[str, ...]
    parameters: Parameters
    since: datetime
    until: datetime
    excluded: Mapping[str, str]  # the reason for each point left out
    frozen_at: datetime
    frozen_by: str

    def to_dict(self) -> dict[str, Any]:
        parameters = {k: v for k, v in vars(self.parameters).items() if k != "warnings"}
        times = {
            k: getattr(self, k).isoformat(" ", "seconds") for k in ("since", "until", "frozen_at")
        }
        own = {k: v for k, v in vars(self).items() if k not in ("key", "parameters")}
        return self.key._asdict() | own | parameters | times


def subgroup_size_for(chart: str, size: int | None) -> int:
    if size is not None and not 1 <= size <= 100:
        raise refusal("spc.bad_setting", name="subgroup size", value=size)
    if chart in ("individuals", "p"):
        return 1
    return size or (DEFAULT_SUBGROUP_SIZE if chart.startswith("xbar") else 1)


def chart_for(key: SeriesKey, chart: str | None) -> str:
    if chart and (chart == "p") != (key.characteristic == REJECTS):
        raise refusal("control.p_is_for_rejects")
    return chart or ("p" if key.characteristic == REJECTS else "individuals")


def freeze_baseline(
    store: Store,
    key: SeriesKey,
    selection: Selection,
    actor: str,
    *,
    chart: str | None = None,
    subgroup_size: int | None = None,
    rules: tuple[str, ...] | None = None,
    excluded: Mapping[str, str] | None = None,
) -> Baseline:
    """`excluded` maps a gear, as `serial` or `batch/serial`, to the reason for leaving it out."""
    scheme = Scheme(chart_for(key, chart), rules or ALARM_RULES)
    size = subgroup_size_for(scheme.chart, subgroup_size)
    machine = (selection.machine or "") if key.characteristic != REJECTS else ""
    with store.writing() as connection:
        series = load_series(connection, key).select(selection)
        if series.points.empty:
            raise refusal("control.no_points")
        kept, reasons = _leave_out(series, excluded or {})
        parameters = scheme.estimate(kept.grouped(size)[1])
        if parameters.sigma == 0:
            raise refusal("control.nothing_varies")
        definition = {
            "chart": scheme.chart,
            "subgroup_size": size,
            "rules": scheme.rules,
            "parameters": asdict(replace(parameters, warnings=())),
            "since": series.points.measured_at.min().isoformat(),
            "until": series.points.measured_at.max().isoformat(),
            "excluded": reasons,
        }
        version = 1 + sum(each.machine == machine for each in load_baselines(connection, *key))
        row = key._asdict() | {"machine": machine, "version": version}
        save_baseline(connection, row, definition, actor)
        return replace(load_baselines(connection, *key)[-1], parameters=parameters)


def load_baselines(
    connection: Connection,
    part: str | None = None,
    characteristic: str | None = None,
    flank: str | None = None,
) -> list[Baseline]:
    """Every version, oldest first."""
    return list(map(_baseline, baseline_rows(connection, part, characteristic, flank)))


def list_baselines(store: Store, part: str | None = None) -> list[Baseline]:
    with store.reading() as connection:
        return load_baselines(connection, part)


def in_force(baselines: list[Baseline]) -> dict[tuple[SeriesKey, str], Baseline]:
    """The newest version for each series and machine."""
    return {(baseline.key, baseline.machine): baseline for baseline in baselines}


def _baseline(row: dict[str, Any]) -> Baseline:
    definition = json.loads(row["definition"])
    return Baseline(
        id=row["baseline_id"],
        key=SeriesKey(row["part"], row["characteristic"], row["flank"]),
        machine=row["machine"],
        version=row["version"],
        chart=definition["chart"],
        subgroup_size=definition["subgroup_size"],
        rules=tuple(definition["rules"]),
        parameters=Parameters(**definition["parameters"] | {"warnings": ()}),
        since=datetime.fromisoformat(definition["since"]),
        until=datetime.fromisoformat(definition["until"]),
        excluded=definition["excluded"],
        frozen_at=row["happened_at"],
        frozen_by=row["actor"],
    )


def point_names(series: Series) -> pd.Series:
    """`batch/serial`, or the batch alone where a point is a batch."""
    points = series.points
    return (
        points.batch if series.key.characteristic == REJECTS else points.batch + "/" + points.serial
    )


def _leave_out(series: Series, excluded: Mapping[str, str]) -> tuple[Series, dict[str, str]]:
    names, kept = point_names(series), np.ones(len(series.points), bool)
    problems, reasons = [], {}
    for name, reason in excluded.items():
        matches = np.flatnonzero((names == name) | (series.points.serial == name))
        if len(matches) != 1:
            problems.append(Problem("control.which_point", {"name": name, "count": len(matches)}))
        elif not reason.strip():
            problems.append(Problem("control.needs_reason", {"name": name}))
        else:
            kept[matches], reasons[names.iloc[matches[0]]] = False, reason.strip()
    if problems:
        raise InputError(problems)
    return replace(series, points=series.points[kept].reset_index(drop=True)), reasons
