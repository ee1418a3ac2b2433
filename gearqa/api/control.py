"""Frozen control limits, the alarms that they raise, and changes to the process."""

from collections.abc import Mapping
from datetime import datetime

from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.control import alarms as stored_alarms
from plant.control import baselines as stored_baselines
from plant.control import changes as stored_changes
from plant.control import freezing
from plant.control.alarms import Alarm
from plant.control.baselines import Baseline
from plant.control.changes import ProcessChange
from plant.control.series import Selection, parse_time
from plant.control.trends import named_series
from spc.scheme import Kind, parse_rules


def freeze_baseline(
    part: str,
    characteristic: str | None = None,
    *,
    flank: str | None = None,
    machine: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    exclude: Mapping[str, str] | None = None,
    chart: Kind | None = None,
    subgroup_size: int | None = None,
    rules: str = "",
    center: float | None = None,
    sigma: float | None = None,
    preview: bool = False,
    db: PathLike | None = None,
    by: str | None = None,
) -> Baseline:
    """Freezes limits from a range. `exclude` maps `serial` or `batch/serial` to a reason.

    With no characteristic, the limits are those of the p chart of rejects by batch. A `center`
    and a `sigma` stand in for the range. A `preview` stores nothing.
    """
    store = Store(db)
    return freezing.freeze_baseline(
        store,
        named_series(store, part, characteristic, flank),
        Selection(machine, None, parse_time(since), parse_time(until, end_of_day=True)),
        actor(by),
        chart=chart,
        subgroup_size=subgroup_size,
        rules=parse_rules(rules),
        excluded=exclude,
        center=center,
        sigma=sigma,
        preview=preview,
    )


def retire_baseline(
    part: str,
    characteristic: str | None = None,
    *,
    reason: str,
    flank: str | None = None,
    machine: str | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> Baseline:
    key = named_series(Store(db), part, characteristic, flank)
    return stored_baselines.retire_baseline(Store(db), key, machine, reason, actor(by))


def baselines(part: str | None = None, *, db: PathLike | None = None) -> list[Baseline]:
    """Every version, oldest first."""
    return stored_baselines.list_baselines(Store(db), part)


def alarms(
    part: str | None = None, *, only_open: bool = True, db: PathLike | None = None
) -> list[Alarm]:
    """Newest first."""
    return stored_alarms.list_alarms(Store(db), part, only_open)


def acknowledge(
    alarm: int, *, cause: str, action: str, db: PathLike | None = None, by: str | None = None
) -> Alarm:
    return stored_alarms.acknowledge_alarm(Store(db), alarm, cause, action, actor(by))


def record_change(
    part: str,
    kind: str = "tool_change",
    *,
    at: datetime | str | None = None,
    note: str = "",
    db: PathLike | None = None,
    by: str | None = None,
) -> ProcessChange:
    """A `tool_change` or a `set_up`. Gears measured from `at` on, or from now, came after it."""
    return stored_changes.record_change(Store(db), part, kind, parse_time(at), note, actor(by))


def process_changes(part: str | None = None, *, db: PathLike | None = None) -> list[ProcessChange]:
    """In order of time."""
    return stored_changes.list_changes(Store(db), part)


def withdraw_change(
    change: int, reason: str, *, db: PathLike | None = None, by: str | None = None
) -> None:
    stored_changes.withdraw_change(Store(db), change, reason, actor(by))
