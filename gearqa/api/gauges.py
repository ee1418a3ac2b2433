"""Gauge studies: R&R, type 1 and attribute agreement."""

from pathlib import Path

from gearqa.api.arguments import PathLike, actor
from ingest.options import ReadOptions
from ingest.readers.plain_table import PlainTable
from ingest.source import SourceFile
from plant import Store
from plant.control.gauges import (
    GaugeMethod,
    list_gauge_studies,
    read_gauge_study,
    store_gauge_study,
    stored_gauge_study,
)
from plant.control.gauges import GaugeRecord as GaugeRecord
from spc.agreement import AgreementStudy as AgreementStudy
from spc.gauge_rr import GaugeStudy as GaugeStudy
from spc.gauge_type1 import Type1Study as Type1Study


def gauge(
    file: PathLike,
    *,
    method: GaugeMethod = "anova",
    tolerance: float | None = None,
    reference: float | None = None,
    good: str | None = None,
    options: ReadOptions | None = None,
) -> GaugeStudy | Type1Study | AgreementStudy:
    """Work out a gauge study from a table: R&R, type 1, or attribute agreement.

    Args:
        file: A table with the columns `part`, `operator` and `value`. A type 1 study needs only
            `value`.
        method: "anova" or "average-range" for R&R. "attribute" takes words as values, and each
            part's true result from a column `reference` if there is one.
        tolerance: The width of the tolerance that the gauge is to check.
        reference: A master's true value. Giving it makes this a type 1 study.
        good: The word for a good part in an attribute study, if it is an unusual one.
        options: How to read the file, such as its encoding.

    Raises:
        InputError: If the file cannot be read, a column is absent, or the readings allow no study.
    """
    record = gauge_record(
        file, method=method, tolerance=tolerance, reference=reference, good=good, options=options
    )
    return record.study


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
    """Work out a gauge study as `gauge` does, and store it if the gauge is named.

    Args:
        file: A table with the columns `part`, `operator` and `value`. A type 1 study needs only
            `value`.
        name: The gauge, under which the study is stored. Without it, nothing is stored.
        method: "anova" or "average-range" for R&R. "attribute" takes words as values, and each
            part's true result from a column `reference` if there is one.
        tolerance: The width of the tolerance that the gauge is to check.
        reference: A master's true value. Giving it makes this a type 1 study.
        good: The word for a good part in an attribute study, if it is an unusual one.
        options: How to read the file, such as its encoding.
        db: The database.
        by: Your name, for the audit trail.

    Returns:
        The `study` together with its readings, which `write_study` can print.

    Raises:
        InputError: If the file cannot be read, a column is absent, or the readings allow no study.
    """
    table = PlainTable(SourceFile.load(Path(file)), options or ReadOptions())
    record = read_gauge_study(table, method, tolerance, reference, good)
    if name is None:
        return record
    return store_gauge_study(Store(db), record, name, actor(by))


def gauge_studies(name: str | None = None, *, db: PathLike | None = None) -> list[GaugeRecord]:
    """List the stored gauge studies, newest first.

    Args:
        name: Only those of this gauge.
        db: The database.

    Raises:
        InputError: If the database cannot be used.
    """
    return list_gauge_studies(Store(db), name)


def gauge_study(number: int, *, db: PathLike | None = None) -> GaugeRecord:
    """Return a stored gauge study.

    Args:
        number: Its `id`, from `gauge_studies`.
        db: The database.

    Raises:
        InputError: If there is no such study.
    """
    return stored_gauge_study(Store(db), number)
