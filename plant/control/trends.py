"""A stored series, studied against its frozen limits, or provisional ones if it has none."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from plant.control.alarms import Alarm, load_alarms
from plant.control.baselines import Baseline, chart_for, in_force, load_baselines, subgroup_size_for
from plant.control.changes import ProcessChange
from plant.control.series import Series, SeriesKey, find_series, load_series, series_keys
from schemas.columns import Positions
from schemas.problems import Problem, refusal
from spc.analysis import study_values
from spc.rules import NELSON
from spc.scheme import Scheme
from spc.study import Study
from storage.database import Store


@dataclass(frozen=True, eq=False)
class Trend:
    """A stored series with its charts, its capability and its drift."""

    series: Series
    positions: Positions  # on the chart, of each of the series' points; a subgroup shares one
    chart: str
    subgroup_size: int
    study: Study
    baseline: Baseline | None  # None while the limits are provisional

    @property
    def unconfirmed(self) -> bool:
        """Whether the tolerance behind the capability and the forecast is a reconstructed one."""
        return bool(self.series.limit and self.series.limit.unconfirmed)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """The warnings of the baseline, and then those of the study."""
        of_baseline = self.baseline.warnings if self.baseline else ()
        return (*of_baseline, *self.study.warnings)

    @property
    def changes_on_chart(self) -> list[tuple[int, ProcessChange]]:
        """Each tool change or set-up, with the chart position of the first point after it."""
        # A change since the last gear stands one place beyond the chart's end.
        positions = np.append(self.positions, self.positions[-1] + 1)
        return [(int(positions[row]), change) for row, change in self.series.restarts]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the trend as JSON data, in which positions count from 1."""
        points = self.series.points
        lsl, usl = self.series.tolerance
        numbers = (self.positions + 1).tolist()
        gears = [
            {"batch": batch, "serial": serial, "position": number}
            for batch, serial, number in zip(points.batch, points.serial, numbers, strict=True)
        ]
        return {
            **self.series.key._asdict(),
            **self.study.to_dict(lang),
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
            "measurements": "present" if self.series.is_present else "first",
            "changes": [change.to_dict() for _, change in self.series.restarts],
            "lsl": lsl,
            "usl": usl,
            "unconfirmed": self.unconfirmed,
            "provisional": self.baseline is None,
            "baseline": self.baseline.to_dict() if self.baseline else None,
            "gears": gears,
        }


class SeriesRecord(NamedTuple):
    """All that the store holds of one series."""

    series: Series
    baselines: list[Baseline]  # every version, oldest first
    alarms: list[Alarm]

    def baseline_for(self, machine: str | None) -> Baseline | None:
        """Find the baseline in force for a machine: its own, or else the one for all machines."""
        baselines = in_force(self.baselines)
        key = self.series.key
        baseline = baselines.get((key, machine or "")) or baselines.get((key, ""))
        return baseline if baseline and baseline.suits(self.series) else None


def list_series(store: Store) -> list[SeriesKey]:
    """List each part, characteristic and flank that can be plotted."""
    with store.reading() as connection:
        return series_keys(connection)


def named_series(store: Store, part: str, name: str | None, flank: str | None) -> SeriesKey:
    """Find the series that a user means. With no `name`, it is the part's rejects by batch."""
    with store.reading() as connection:
        return find_series(connection, part, name, flank)


def series_record(store: Store, key: SeriesKey, present: bool = False) -> SeriesRecord:
    """Load a series, of first or of `present` measurements, with its baselines and alarms."""
    with store.reading() as connection:
        return SeriesRecord(
            series=load_series(connection, key, present=present),
            baselines=load_baselines(connection, *key),
            alarms=[alarm for alarm in load_alarms(connection, key.part) if alarm.key == key],
        )


def study_series(
    series: Series,
    baseline: Baseline | None,
    *,
    chart: str | None = None,
    subgroup_size: int | None = None,
    rules: tuple[str, ...] | None = None,
    first: int | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    distribution: str = "auto",
    target: float | None = None,
) -> Trend:
    """Chart a series against its baseline, and find its capability and its drift.

    A setting that is left out comes from the baseline or from the part, and `auto` leaves the
    distribution to the part if that fixes one. `first` sets provisional limits from so many opening
    points, in place of the baseline's.
    """
    if series.points.empty:
        raise refusal("control.no_points")
    if first is not None:
        baseline = None
    if baseline and chart in (None, baseline.chart):
        chart = baseline.chart
        subgroup_size = subgroup_size or baseline.subgroup_size
    if not rules:
        rules = baseline.rules if baseline else NELSON
    scheme = Scheme(chart_for(series, chart), rules, series.zero_bounded)
    size = subgroup_size_for(scheme.chart, subgroup_size)
    series, data, positions = series.grouped(size)

    part_lsl, part_usl = series.tolerance if series.has_room else (None, None)
    terms = {**series.terms, "or_best": distribution == "auto"}
    if distribution != "auto":
        terms["distribution"] = distribution
    if target is not None:
        terms["target"] = target
    study = study_values(
        series.values,
        data,
        scheme,
        first=first,
        frozen=baseline.parameters if baseline else None,
        lsl=part_lsl if lsl is None else lsl,
        usl=part_usl if usl is None else usl,
        **terms,
        **series.history,
    )
    return Trend(
        series=series,
        positions=positions,
        chart=scheme.chart,
        subgroup_size=size,
        study=study,
        baseline=baseline,
    )
