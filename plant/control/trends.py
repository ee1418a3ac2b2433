"""A stored series, studied against its frozen limits, or provisional ones if it has none."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from plant.control.alarms import Alarm, load_alarms
from plant.control.baselines import Baseline, chart_for, in_force, load_baselines, subgroup_size_for
from plant.control.series import Series, SeriesKey, find_series, load_series, series_keys
from schemas.columns import Array
from schemas.problems import Problem, refusal
from spc.analysis import study_values
from spc.rules import NELSON
from spc.scheme import Scheme
from spc.study import Study
from storage.database import Store


@dataclass(frozen=True, eq=False)
class Trend:
    series: Series
    positions: Array  # of each of the series' points on the chart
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
        return (*(self.baseline.warnings if self.baseline else ()), *self.study.warnings)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        points, (lsl, usl) = self.series.points, self.series.tolerance
        gears = zip(points.batch, points.serial, (self.positions + 1).tolist(), strict=True)
        return {
            **self.series.key._asdict(),
            **self.study.to_dict(lang),
            "warnings": [each.to_dict(lang) for each in self.warnings],
            "measurements": "present" if self.series.is_present else "first",
            "changes": [each.to_dict() for _, each in self.series.restarts],
            "lsl": lsl,
            "usl": usl,
            "unconfirmed": self.unconfirmed,
            "provisional": self.baseline is None,
            "baseline": self.baseline and self.baseline.to_dict(),
            "gears": [{"batch": b, "serial": s, "position": position} for b, s, position in gears],
        }


class SeriesRecord(NamedTuple):
    series: Series
    baselines: list[Baseline]  # every version, oldest first
    alarms: list[Alarm]

    def baseline_for(self, machine: str | None) -> Baseline | None:
        """The machine's own, or else the one for all machines."""
        newest, key = in_force(self.baselines), self.series.key
        return newest.get((key, machine or "")) or newest.get((key, ""))


def list_series(store: Store) -> list[SeriesKey]:
    with store.reading() as connection:
        return series_keys(connection)


def named_series(store: Store, part: str, name: str | None, flank: str | None) -> SeriesKey:
    with store.reading() as connection:
        return find_series(connection, part, name, flank)


def series_record(store: Store, key: SeriesKey, present: bool = False) -> SeriesRecord:
    with store.reading() as connection:
        alarms = [alarm for alarm in load_alarms(connection, key.part) if alarm.key == key]
        return SeriesRecord(
            load_series(connection, key, None, present), load_baselines(connection, *key), alarms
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
    """`first` sets provisional limits from that many points, in place of the baseline's.

    `auto` leaves the distribution to the part, if it fixes one.
    """
    if series.points.empty:
        raise refusal("control.no_points")
    if first is not None:
        baseline = None
    if baseline and chart in (None, baseline.chart):
        chart, subgroup_size = baseline.chart, subgroup_size or baseline.subgroup_size
    rules = rules or (baseline.rules if baseline else NELSON)
    scheme = Scheme(chart_for(series.key, chart), rules, series.zero_bounded)
    size = subgroup_size_for(scheme.chart, subgroup_size)
    series, data, positions = series.grouped(size)
    least, most = series.tolerance if series.has_room else (None, None)
    terms = {**series.terms, "or_best": distribution == "auto"}
    terms |= {} if distribution == "auto" else {"distribution": distribution}
    terms |= {} if target is None else {"target": target}
    study = study_values(
        series.values,
        data,
        scheme,
        first=first,
        frozen=baseline.parameters if baseline else None,
        lsl=least if lsl is None else lsl,
        usl=most if usl is None else usl,
        **terms,
        **series.history,
    )
    return Trend(series, positions, scheme.chart, size, study, baseline)
