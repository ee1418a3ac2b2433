"""Batches: plans, dispositions and reports."""

from collections.abc import Sequence
from pathlib import Path

from acceptance.batches.batch import Batch, Disposition
from acceptance.batches.sampling import Sample, sample_for
from gearqa.api.arguments import PathLike, actor, write_file
from plant import Store, decide
from plant import report as issued
from plant.look_up.batches import list_batches
from plant.report import Report


def batches(
    part: str | None = None, batch: str | None = None, *, db: PathLike | None = None
) -> list[Batch]:
    return list_batches(Store(db), part, batch)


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
    return decide.declare_plan(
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
    return decide.resubmit(Store(db), part, batch, reason, actor(by))


def dispose(
    batch: str,
    decision: str,
    reason: str,
    *,
    part: str | None = None,
    serial: str | None = None,
    touches: str | Sequence[str] = (),
    db: PathLike | None = None,
    by: str | None = None,
) -> Disposition:
    """Record a decision on a batch, or on one gear of it.

    A `rework` may name what it `touches`: characteristics, "teeth" or "all". Their earlier passes
    then lapse, and must be measured again.
    """
    names = [touches] if isinstance(touches, str) else touches
    return decide.dispose(Store(db), part, batch, serial, decision, reason, actor(by), names)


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
    return issued.list_reports(Store(db), part, batch)


def issued_report(number: int, *, db: PathLike | None = None) -> Report:
    return issued.issued_report(Store(db), number)


def name_plant(name: str, *, db: PathLike | None = None, by: str | None = None) -> None:
    issued.name_plant(Store(db), name, actor(by))
