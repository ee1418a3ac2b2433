"""Frozen control limits, versioned by part, characteristic, flank and machine."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from plant.control.series import REJECTS, SeriesKey
from schemas.characteristics import Sign, sign_of
from schemas.problems import Problem, refusal
from schemas.spelling import feature_key
from spc.baseline import Parameters
from storage.control.baselines import baseline_rows, voided_since
from storage.database import Connection, Store
from storage.trail import audit

# A jump, a lasting shift and a near miss. Each further rule adds false alarms.
ALARM_RULES = ("1", "2", "5")
DEFAULT_SUBGROUP_SIZE = 5
LONG_AGO = datetime(1970, 1, 1)  # the range of typed limits that have none
_SHORTEST_GAP_HOURS = 8.0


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
    retired_for: str | None = None  # the reason, once it no longer watches
    voided_uploads: tuple[int, ...] = ()  # that it was frozen from
    gap_hours: float = _SHORTEST_GAP_HOURS  # a pause in measuring that ends an alarm

    @property
    def is_typed(self) -> bool:
        return self.parameters.estimator == "given"

    @property
    def warnings(self) -> tuple[Problem, ...]:
        names = {"part": self.key.part, "series": self.key}
        uploads = {"uploads": ", ".join(map(str, self.voided_uploads))}
        return (Problem("control.baseline_voided", names | uploads),) * bool(self.voided_uploads)

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The lower and upper control limits, where they are the same for every point."""
        if self.chart not in ("individuals", "xbar-r", "xbar-s"):
            return None, None
        center, zones = self.parameters.center, self.parameters.zones
        reach = 3 * self.parameters.sigma / self.subgroup_size**0.5
        low, high = (zones[0], zones[-1]) if zones else (center - reach, center + reach)
        is_unsigned = sign_of(self.key.characteristic) is Sign.UNSIGNED
        return max(low, 0) if is_unsigned else low, high

    def to_dict(self) -> dict[str, Any]:
        parameters = {k: v for k, v in vars(self.parameters).items() if k != "warnings"}
        times = {
            name: None if at == LONG_AGO else at.isoformat(" ", "seconds")
            for name in ("since", "until", "frozen_at")
            if (at := getattr(self, name))
        }
        own = {k: v for k, v in vars(self).items() if k not in ("key", "parameters")}
        return (
            self.key._asdict()
            | own
            | parameters
            | times
            | dict(zip(("lcl", "ucl"), self.limits, strict=True))
        )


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


def retire_baseline(
    store: Store, key: SeriesKey, machine: str | None, reason: str, actor: str
) -> Baseline:
    """Its series has provisional limits again, and raises no alarms."""
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        if not (own := in_force(load_baselines(connection, *key)).get((key, machine or ""))):
            raise refusal("control.no_baseline")
        detail = {"part": key.part, "baseline": own.id, "reason": reason}
        audit.record(connection, actor, "baseline_retired", detail)
    return replace(own, retired_for=reason)


def load_baselines(
    connection: Connection,
    part: str | None = None,
    characteristic: str | None = None,
    flank: str | None = None,
) -> list[Baseline]:
    """Every version, oldest first."""
    found = [baseline_from(row) for row in baseline_rows(connection, part, characteristic, flank)]
    voided = voided_since(connection, found[0].id, part) if found else []
    return [replace(each, voided_uploads=_rested_on(each, voided)) for each in found]


def list_baselines(store: Store, part: str | None = None) -> list[Baseline]:
    with store.reading() as connection:
        return load_baselines(connection, part)


def in_force(baselines: list[Baseline]) -> dict[tuple[SeriesKey, str], Baseline]:
    """The newest version for each series and machine, unless it is retired."""
    newest = {(baseline.key, baseline.machine): baseline for baseline in baselines}
    return {place: each for place, each in newest.items() if each.retired_for is None}


def _rested_on(baseline: Baseline, voided: list[dict[str, Any]]) -> tuple[int, ...]:
    key = baseline.key
    uploads = {
        each["upload_id"]
        for each in voided
        if each["upload_id"] < baseline.id < each["event_id"]
        and each["part"] == key.part
        and (key.characteristic == REJECTS or feature_key(each["characteristic"]) in key.sources)
        and baseline.machine in ("", each["machine"])
        and each["since"] <= baseline.until
        and each["until"] >= baseline.since
    }
    return () if baseline.is_typed else tuple(sorted(uploads))


def baseline_from(row: dict[str, Any]) -> Baseline:
    definition = json.loads(row["definition"])
    zones = tuple(definition["parameters"].get("zones", ()))
    return Baseline(
        id=row["baseline_id"],
        key=SeriesKey(row["part"], row["characteristic"], row["flank"]),
        machine=row["machine"],
        version=row["version"],
        chart=definition["chart"],
        subgroup_size=definition["subgroup_size"],
        rules=tuple(definition["rules"]),
        parameters=Parameters(**definition["parameters"] | {"warnings": (), "zones": zones}),
        since=datetime.fromisoformat(definition["since"]),
        until=datetime.fromisoformat(definition["until"]),
        excluded=definition["excluded"],
        frozen_at=row["happened_at"],
        frozen_by=row["actor"],
        retired_for=row["retired_for"],
        gap_hours=max(definition.get("gap_hours", 0), _SHORTEST_GAP_HOURS),
    )
