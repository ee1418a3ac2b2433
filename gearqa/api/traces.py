"""Traces, and what they say of the cause."""

from datetime import datetime

from acceptance.reports.gear import GearChart
from gearqa.api.arguments import PathLike
from plant import Store
from plant.control.series import parse_time
from plant.look_up import traces
from plant.look_up.traces import Chosen, Together


def gear_chart(
    batch: str, serial: str, *, part: str | None = None, db: PathLike | None = None
) -> GearChart:
    """A gear's traces, if it has any, and the likely causes of its deviations."""
    return traces.gear_chart(Store(db), part, batch, serial)


def overlay(
    part: str,
    kind: str = "profile",
    *,
    batch: str | None = None,
    machine: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    compare: datetime | str | None = None,
    order: int = 1,
    db: PathLike | None = None,
) -> Together:
    """`compare` is "machine", or the time that parts two periods."""
    chosen = Chosen(batch, machine, parse_time(since), parse_time(until, end_of_day=True))
    split = compare if compare == "machine" else parse_time(compare)
    return Together.of(
        part, traces.runs_of(Store(db), part), kind.replace("-", "_"), chosen, split, order
    )
