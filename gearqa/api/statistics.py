"""Control charts, capability, drift and gauge studies."""

from datetime import datetime
from pathlib import Path

from gearqa.api.arguments import PathLike
from ingest.options import ReadOptions
from ingest.plain_table import PlainTable
from ingest.source import SourceFile
from ingest.studies import GaugeMethod, chart_data, study_gauge
from spc.analysis import study_values
from spc.gauge_rr import GaugeStudy
from spc.gauge_type1 import Type1Study
from spc.scheme import Kind, Scheme, parse_rules
from spc.study import Study
from storage.database import Store
from storage.series import Selection, find_series, load_series, parse_time
from storage.trends import Trend, baseline_for, study_series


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
    with Store(db).reading() as connection:
        key = find_series(connection, part, characteristic, flank)
        series, frozen = load_series(connection, key), baseline_for(connection, key, machine)
    selection = Selection(machine, operator, parse_time(since), parse_time(until, end_of_day=True))
    return study_series(
        series.select(selection),
        frozen,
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
    values = table.numbers(column)
    kind = chart or ("xbar-r" if subgroup or subgroup_size else "individuals")
    return study_values(
        values,
        chart_data(table, values, kind, subgroup, subgroup_size, size),
        Scheme(kind, parse_rules(rules or "nelson"), zero_bounded),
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
