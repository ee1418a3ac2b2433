"""Control charts, capability, drift and gauge studies."""

from datetime import datetime
from pathlib import Path

from gearqa.api.arguments import PathLike
from ingest.options import ReadOptions
from ingest.readers.plain_table import PlainTable
from ingest.source import SourceFile
from plant import Store
from plant.control.series import Selection, parse_time
from plant.control.studies import GaugeMethod, study_column, study_gauge
from plant.control.trends import Trend, named_series, series_record, study_series
from spc.gauge_rr import GaugeStudy
from spc.gauge_type1 import Type1Study
from spc.scheme import Kind, Scheme, parse_rules
from spc.study import Study


def trend(
    part: str,
    characteristic: str | None = None,
    *,
    flank: str | None = None,
    machine: str | None = None,
    operator: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    chart: Kind | None = None,
    subgroup_size: int | None = None,
    rules: str = "",
    baseline: int | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    distribution: str = "auto",
    db: PathLike | None = None,
) -> Trend:
    """A stored characteristic against its frozen limits; with none named, rejects by batch.

    `baseline` takes provisional limits from that many first points instead.
    """
    record = series_record(Store(db), named_series(Store(db), part, characteristic, flank))
    selection = Selection(machine, operator, parse_time(since), parse_time(until, end_of_day=True))
    return study_series(
        record.series.select(selection),
        record.baseline_for(machine),
        chart=chart,
        subgroup_size=subgroup_size,
        rules=parse_rules(rules),
        first=baseline,
        lsl=lsl,
        usl=usl,
        distribution=distribution,
    )


def control_chart(
    file: PathLike,
    column: str = "value",
    *,
    subgroup: str | None = None,
    subgroup_size: int | None = None,
    size: str | None = None,
    chart: Kind | None = None,
    rules: str = "",
    baseline: int | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    distribution: str = "auto",
    zero_bounded: bool = False,
    options: ReadOptions | None = None,
) -> Study:
    """A column of any table. The first `baseline` points give the limits and the capability."""
    table = PlainTable(SourceFile.load(Path(file)), options or ReadOptions())
    kind = chart or ("xbar-r" if subgroup or subgroup_size else "individuals")
    return study_column(
        table,
        column,
        Scheme(kind, parse_rules(rules or "nelson"), zero_bounded),
        subgroup,
        subgroup_size,
        size,
        first=baseline,
        lsl=lsl,
        usl=usl,
        distribution=distribution,
    )


def gauge(
    file: PathLike,
    *,
    method: GaugeMethod = "anova",
    tolerance: float | None = None,
    reference: float | None = None,
    options: ReadOptions | None = None,
) -> GaugeStudy | Type1Study:
    """Gauge R&R from the columns part, operator and value; with a `reference`, a type 1 study."""
    table = PlainTable(SourceFile.load(Path(file)), options or ReadOptions())
    return study_gauge(table, method, tolerance, reference)
