"""Alarms: each upload's new points, checked against the frozen limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from plant.control.baselines import Baseline, in_force, load_baselines
from plant.control.series import REJECTS, Selection, SeriesKey, load_series
from schemas.columns import Array, is_text
from schemas.messages import say
from schemas.problems import refusal
from spc.rules import BEYOND_LIMITS, rule_name
from spc.runs import continuing_runs
from spc.scheme import Scheme
from storage.control.alarms import (
    alarm_rows,
    next_alarm_id,
    save_acknowledgement,
    save_signals,
    signals_at,
)
from storage.control.points import recent_batches
from storage.database import Connection, Store

SPREAD = "spread"  # in place of a rule: a range or a standard deviation beyond its limit
# Far more than the longest rule looks back, and it keeps an upload's cost apart from the history.
_GEARS_OF_CONTEXT = 500


@dataclass(frozen=True)
class Alarm:
    id: int
    key: SeriesKey
    machine: str
    baseline_version: int
    rules: list[str]
    points: int
    batch: str  # of the first point that signalled
    serial: str
    first_at: datetime
    last_at: datetime
    cause: str | None
    action: str | None
    acknowledged_by: str | None
    acknowledged_at: datetime | None
    continues: bool  # more of the run has come in since it was acknowledged

    @property
    def is_open(self) -> bool:
        return self.acknowledged_at is None

    def description(self, lang: str = "en") -> str:
        return "; ".join(
            say("control.rule_spread", lang) if rule == SPREAD else rule_name(rule).text(lang)
            for rule in self.rules
        )

    def wording(self) -> dict[str, Any]:
        """The fields of a message about this alarm."""
        place = f"{self.batch}/{self.serial}".rstrip("/")
        return {"alarm": self.id, "part": self.key.part, "series": self.key, "place": place}

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        own = {
            name: value.isoformat(" ", "seconds") if isinstance(value, datetime) else value
            for name, value in vars(self).items()
            if name != "key"
        }
        return self.key._asdict() | own | {"open": self.is_open, "signal": self.description(lang)}


def raise_alarms(
    connection: Connection, upload_id: int, gears: pd.DataFrame, readings: pd.DataFrame
) -> list[Alarm]:
    """Stores the signals of an upload's `readings`, and returns the alarms that they began."""
    versions = [each for part in gears.part.unique() for each in load_baselines(connection, part)]
    if not versions:
        return []
    first_new_id = next_alarm_id(connection)
    for baseline in in_force(versions).values():
        of_part = is_text(gears.part, baseline.key.part)
        is_new = of_part[readings.gear.to_numpy()]
        if baseline.key.characteristic != REJECTS:
            is_new &= is_text(readings.characteristic, baseline.key.characteristic)
        if is_new.any():
            ids = gears.batch_id if baseline.key.characteristic == REJECTS else gears.gear_id
            new_ids = ids.to_numpy()[readings.gear.to_numpy()[is_new]]
            earliest = readings.measured_at[is_new].min().to_pydatetime()
            _store_signals(connection, upload_id, baseline, new_ids, earliest)
    if next_alarm_id(connection) == first_new_id:
        return []
    return [alarm for alarm in load_alarms(connection) if alarm.id >= first_new_id]


def load_alarms(
    connection: Connection, part: str | None = None, only_open: bool = False
) -> list[Alarm]:
    """Newest first. The signals of a void upload do not count."""
    rows = alarm_rows(connection, part, only_open)
    return [Alarm(key=SeriesKey(*map(row.pop, SeriesKey._fields)), **row) for row in rows]


def list_alarms(store: Store, part: str | None = None, only_open: bool = False) -> list[Alarm]:
    with store.reading() as connection:
        return load_alarms(connection, part, only_open)


def acknowledge_alarm(store: Store, alarm_id: int, cause: str, action: str, actor: str) -> Alarm:
    cause, action = cause.strip(), action.strip()
    if not (cause and action):
        raise refusal("control.needs_cause_and_action")
    with store.writing() as connection:
        if alarm_id not in [alarm.id for alarm in load_alarms(connection, only_open=True)]:
            raise refusal("control.no_open_alarm", alarm=alarm_id)
        save_acknowledgement(connection, alarm_id, cause, action, actor)
        return next(alarm for alarm in load_alarms(connection) if alarm.id == alarm_id)


def _store_signals(
    connection: Connection, upload_id: int, baseline: Baseline, new_ids: Array, earliest: datetime
) -> None:
    key = baseline.key
    context = _GEARS_OF_CONTEXT * baseline.subgroup_size
    batches = (
        None
        if key.characteristic == REJECTS
        else recent_batches(connection, context, key.part, earliest)
    )
    series = load_series(connection, key, batches).select(Selection(baseline.machine))
    if series.points.empty:
        return
    series, data, position = series.grouped(baseline.subgroup_size)
    chart, spread = Scheme(baseline.chart, baseline.rules).draw(data, baseline.parameters)
    found = dict(chart.signals)
    if spread and spread.kind != "moving_range":  # which only echoes the points' own signals
        found[SPREAD] = spread.signals[BEYOND_LIMITS]

    is_new = np.isin(series.points.point_id.to_numpy(), new_ids)
    if not np.isin(position[is_new], np.concatenate(list(found.values()))).any():
        return

    # A subgroup signals through the last of its new gears.
    points = series.points.assign(position=position)
    new = points[is_new & (points.measured_at >= baseline.until)]
    new = new.drop_duplicates("position", keep="last")
    signals = pd.concat(new[new.position.isin(at)].assign(rule=rule) for rule, at in found.items())
    if signals.empty:
        return
    stored = signals_at(connection, baseline.id, points.point_id.to_numpy())
    stored = stored.merge(points[["point_id", "position"]])
    alarm_ids = np.zeros(len(signals), np.int32)
    for in_run, alarm_id in _runs(signals.position.to_numpy(), stored, next_alarm_id(connection)):
        alarm_ids[in_run] = alarm_id
    columns = signals[["point_id", "batch", "serial", "measured_at", "rule"]]
    columns = columns.assign(upload_id=upload_id, alarm_id=alarm_ids, baseline_id=baseline.id)
    save_signals(connection, columns)


def _runs(new: Array, stored: pd.DataFrame, next_id: int) -> Iterator[tuple[Array, int]]:
    """Which of the `new` positions each run holds, and its alarm: the run's own, or a fresh one."""
    old = stored.position.to_numpy()
    for run in continuing_runs(np.concatenate([new, old]).astype(np.int64)):
        own = stored.alarm_id.to_numpy()[(old >= run.first) & (old <= run.last)]
        yield (new >= run.first) & (new <= run.last), own.max() if len(own) else next_id
        next_id += not len(own)
