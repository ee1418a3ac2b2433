"""Control charts, capability, drift and gauge studies."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Literal

from acceptance.reports.capability import CapabilityStudy
from acceptance.reports.gear import GearChart
from acceptance.reports.paper import Paper
from gearqa.api.arguments import PathLike, actor, write_file
from ingest.options import ReadOptions
from ingest.readers.plain_table import PlainTable
from ingest.source import SourceFile
from plant import Store
from plant.control.capability import study_stored, study_table
from plant.control.chart_paper import study_paper, trend_paper
from plant.control.gauges import (
    GaugeMethod,
    GaugeRecord,
    list_gauge_studies,
    read_gauge_study,
    store_gauge_study,
    stored_gauge_study,
)
from plant.control.series import Selection, parse_time
from plant.control.studies import study_column
from plant.control.trends import Trend, named_series, series_record, study_series
from plant.look_up.traces import Together
from plant.report import on_paper
from spc.agreement import AgreementStudy
from spc.capability import USUAL_TARGET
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
    target: float | None = None,
    batch: str | None = None,
    last: int | None = None,
    present: bool = False,
    db: PathLike | None = None,
) -> Trend:
    """A stored characteristic against its frozen limits; with none named, rejects by batch.

    `baseline` takes provisional limits from that many first points instead. Each gear gives its
    first measurement, or with `present` the one that now counts.
    """
    record = series_record(Store(db), named_series(Store(db), part, characteristic, flank), present)
    selection = Selection(
        machine, operator, parse_time(since), parse_time(until, True), last, batch
    )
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
        target=target,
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
    target: float | None = None,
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
        target=USUAL_TARGET if target is None else target,
    )


def capability_study(
    part: str,
    characteristic: str,
    kind: Literal["machine", "process"] = "process",
    *,
    flank: str | None = None,
    batch: str | None = None,
    machine: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    last: int | None = None,
    present: bool = False,
    subgroup_size: int | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    distribution: str = "auto",
    target: float | None = None,
    db: PathLike | None = None,
) -> CapabilityStudy:
    """A machine study takes the first 50 of the chosen gears, and a process study all."""
    record = series_record(Store(db), named_series(Store(db), part, characteristic, flank), present)
    selection = Selection(machine, None, parse_time(since), parse_time(until, True), last, batch)
    terms = {"lsl": lsl, "usl": usl, "distribution": distribution, "target": target}
    return study_stored(record.series.select(selection), kind, subgroup_size=subgroup_size, **terms)


def capability_of_file(
    file: PathLike,
    column: str = "value",
    kind: Literal["machine", "process"] = "process",
    *,
    subgroup_size: int | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    distribution: str = "auto",
    target: float | None = None,
    zero_bounded: bool = False,
    options: ReadOptions | None = None,
) -> CapabilityStudy:
    table = PlainTable(SourceFile.load(Path(file)), options or ReadOptions())
    terms = {"lsl": lsl, "usl": usl, "distribution": distribution, "target": target}
    return study_table(table, column, kind, zero_bounded, subgroup_size=subgroup_size, **terms)


def write_study(
    study: CapabilityStudy | GaugeRecord | Trend | Study | GearChart | Together,
    output: PathLike,
    *,
    lang: str = "en",
    db: PathLike | None = None,
    by: str | None = None,
) -> None:
    """Writes a study or a chart to a .pdf, or with all its data to an .xlsx."""
    paper: Callable[[str], Paper]
    if isinstance(study, Trend | Study):
        paper = (
            partial(trend_paper, study) if isinstance(study, Trend) else partial(study_paper, study)
        )
    else:
        paper = study.paper
    format = Path(output).suffix.lower().removeprefix(".")
    write_file(output, on_paper(Store(db), paper, format, lang, actor(by)))


def gauge(
    file: PathLike,
    *,
    method: GaugeMethod = "anova",
    tolerance: float | None = None,
    reference: float | None = None,
    good: str | None = None,
    options: ReadOptions | None = None,
) -> GaugeStudy | Type1Study | AgreementStudy:
    """Gauge R&R from the columns part, operator and value; with a `reference`, a type 1 study.

    The method `attribute` takes words as values, and a column `reference` if there is one.
    """
    return gauge_record(
        file, method=method, tolerance=tolerance, reference=reference, good=good, options=options
    ).study


def gauge_record(
    file: PathLike,
    name: str | None = None,
    *,
    method: GaugeMethod = "anova",
    tolerance: float | None = None,
    reference: float | None = None,
    good: str | None = None,
    options: ReadOptions | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> GaugeRecord:
    """As `gauge`, with the readings. With the gauge's `name`, it is stored."""
    table = PlainTable(SourceFile.load(Path(file)), options or ReadOptions())
    record = read_gauge_study(table, method, tolerance, reference, good)
    return record if name is None else store_gauge_study(Store(db), record, name, actor(by))


def gauge_studies(name: str | None = None, *, db: PathLike | None = None) -> list[GaugeRecord]:
    """The stored ones, of this gauge or of all, newest first."""
    return list_gauge_studies(Store(db), name)


def gauge_study(number: int, *, db: PathLike | None = None) -> GaugeRecord:
    return stored_gauge_study(Store(db), number)
