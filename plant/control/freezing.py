"""Freezing control limits from a range of gears, or typing them in."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from plant.control.baselines import (
    ALARM_RULES,
    LONG_AGO,
    Baseline,
    chart_for,
    load_baselines,
    subgroup_size_for,
)
from plant.control.series import REJECTS, Selection, Series, SeriesKey, load_series
from schemas.characteristics import Sign, sign_of
from schemas.problems import InputError, Problem, refusal
from spc.baseline import Parameters
from spc.rules import BEYOND_LIMITS
from spc.scheme import Scheme
from spc.stability import is_stable
from spc.zones import shape_of, with_zones
from storage.control.baselines import save_baseline
from storage.control.points import count_misdated
from storage.database import Connection, Store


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
    center: float | None = None,
    sigma: float | None = None,
    preview: bool = False,
) -> Baseline:
    """`excluded` maps a gear, as `serial` or `batch/serial`, to the reason for leaving it out.

    A `center` and a `sigma` stand in for the gears. A `preview` stores nothing.
    """
    scheme = Scheme(chart_for(key, chart), rules or ALARM_RULES)
    size = subgroup_size_for(scheme.chart, subgroup_size)
    machine = (selection.machine or "") if key.characteristic != REJECTS else ""
    if center is None and sigma is None:
        parameters, source = _estimated(store, key, selection, scheme, size, excluded or {})
    else:
        parameters = _typed(key, center, sigma)
        with store.reading() as connection:
            doubts = _of_typed(load_series(connection, key), parameters, machine)
        parameters = replace(parameters, warnings=tuple(doubts))
        since = (selection.since or LONG_AGO).isoformat()
        source = {"since": since, "until": since, "excluded": {}}
    definition = source | {
        "chart": scheme.chart,
        "subgroup_size": size,
        "rules": scheme.rules,
        "parameters": asdict(replace(parameters, warnings=())),
    }
    with store.writing(keep=not preview) as connection:
        version = 1 + sum(each.machine == machine for each in load_baselines(connection, *key))
        row = key._asdict() | {"machine": machine, "version": version}
        save_baseline(connection, row, definition, actor)
        return replace(load_baselines(connection, *key)[-1], parameters=parameters)


def _typed(key: SeriesKey, center: float | None, sigma: float | None) -> Parameters:
    if key.characteristic == REJECTS and center is not None and 0 < center < 1:
        return Parameters(center, (center * (1 - center)) ** 0.5)
    if key.characteristic == REJECTS or center is None or not (sigma or 0) > 0:
        raise refusal("control.needs_center_and_sigma")
    if center < 0 and sign_of(key.characteristic) is Sign.UNSIGNED:
        raise refusal("control.center_below_zero")
    return Parameters(center, sigma or 0)


def _of_typed(series: Series, typed: Parameters, machine: str) -> Iterator[Problem]:
    if series.key.characteristic == REJECTS or series.points.empty:
        return
    if machine and not (series.points.machine == machine).any():
        yield Problem("control.unknown_machine", {"machine": machine})
    reach, most = 3 * typed.sigma, series.tolerance[1]
    is_wide = most is not None and typed.center + reach > most
    if is_wide or np.mean(np.abs(series.values - typed.center) > reach) > 0.5:
        yield Problem("control.typed_far")


def _estimated(
    store: Store,
    key: SeriesKey,
    selection: Selection,
    scheme: Scheme,
    size: int,
    excluded: Mapping[str, str],
) -> tuple[Parameters, dict[str, Any]]:
    with store.reading() as connection:
        series = load_series(connection, key).select(selection)
        if series.points.empty:
            raise refusal("control.no_points")
        kept, reasons = _leave_out(series, excluded)
        warnings = list(_of_the_range(connection, kept, selection))
    data = kept.grouped(size)[1]
    parameters = scheme.estimate(data)
    if parameters.sigma == 0:
        raise refusal("control.nothing_varies")
    if key.characteristic == REJECTS:
        is_unstable = len(scheme.draw(data, parameters)[0].signals.get(BEYOND_LIMITS, ())) > 0
    else:
        shape = shape_of(kept.values, kept.zero_bounded)
        is_unstable = is_stable(kept.values, shape) is False
        if scheme.chart == "individuals":
            parameters = with_zones(parameters, kept.values, shape)
    warnings += [Problem("control.unstable_range")] * is_unstable
    times = series.points.measured_at
    pauses = np.diff(times.to_numpy()) / np.timedelta64(1, "h")
    return replace(parameters, warnings=(*parameters.warnings, *warnings)), {
        "since": times.min().isoformat(),
        "until": times.max().isoformat(),
        "excluded": reasons,
        # A plant that measures a few gears a day has a night after every few.
        "gap_hours": round(1.5 * float(np.percentile(pauses, 95)), 2) if len(pauses) else 0,
    }


def _of_the_range(connection: Connection, series: Series, asked: Selection) -> Iterator[Problem]:
    if asked.until and asked.until.date() > datetime.now().date():
        yield Problem("control.future_range")
    if series.key.characteristic != REJECTS and (
        count := count_misdated(connection, series.points)
    ):
        yield Problem("control.misdated_range", {"count": count})


def _point_names(series: Series) -> pd.Series:
    """`batch/serial`, or the batch alone where a point is a batch."""
    points = series.points
    return (
        points.batch if series.key.characteristic == REJECTS else points.batch + "/" + points.serial
    )


def _leave_out(series: Series, excluded: Mapping[str, str]) -> tuple[Series, dict[str, str]]:
    names, kept = _point_names(series), np.ones(len(series.points), bool)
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
