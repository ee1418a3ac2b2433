"""Batches: plans, dispositions and reports."""

from pathlib import Path

from acceptance.batches import Batch, Disposition
from acceptance.sampling import Sample, sample_for
from gearqa.api.arguments import PathLike, actor, write_file
from storage import batches as stored
from storage import reports as issued
from storage.database import Store
from storage.names import as_stored
from storage.reports import Report


def batches(
    part: str | None = None, batch: str | None = None, *, db: PathLike | None = None
) -> list[Batch]:
    with Store(db).reading() as connection:
        return stored.load_batches(connection, part, as_stored(connection, part, batch)[0])


def plan(lot_size: int, aql: float, *, level: str = "II", severity: str = "normal") -> Sample:
    return sample_for(lot_size, aql, level, severity)


def declare(
    batch: str,
    lot_size: int,
    *,
    part: str | None = None,
    sample: int | None = None,
    aql: float | None = None,
    level: str = "II",
    severity: str | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> Batch:
    """A batch's lot and plan: every gear, a `sample` with no rejects, or by `aql`."""
    return stored.declare_plan(
        Store(db), part, batch, actor(by), lot_size, sample, aql, level, severity
    )


def resubmit(
    batch: str,
    reason: str,
    *,
    part: str | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> Batch:
    """Lets a rejected lot be judged by a new sample, once it has been sorted or reworked."""
    return stored.resubmit(Store(db), part, batch, reason, actor(by))


def dispose(
    batch: str,
    decision: str,
    reason: str,
    *,
    part: str | None = None,
    serial: str | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> Disposition:
    return stored.dispose(Store(db), part, batch, serial, decision, reason, actor(by))


def report(
    batch: str,
    output: PathLike,
    *,
    part: str | None = None,
    lang: str = "en",
    db: PathLike | None = None,
    by: str | None = None,
) -> Report:
    """Issues the acceptance report, and writes it to `output`, a .pdf or an .xlsx."""
    format = Path(output).suffix.lower().removeprefix(".")
    made = issued.issue_report(Store(db), part, batch, format, lang, actor(by))
    write_file(output, made.data)
    return made


def reports(
    part: str | None = None, batch: str | None = None, *, db: PathLike | None = None
) -> list[Report]:
    """The issued reports, without their bytes."""
    with Store(db).reading() as connection:
        return issued.list_reports(connection, part, batch)


def issued_report(number: int, *, db: PathLike | None = None) -> Report:
    with Store(db).reading() as connection:
        return issued.load_report(connection, number)


def name_plant(name: str, *, db: PathLike | None = None, by: str | None = None) -> None:
    issued.name_plant(Store(db), name, actor(by))
