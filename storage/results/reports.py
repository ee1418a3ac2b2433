"""Issued reports: numbered, kept, and given back byte for byte."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from acceptance.batches.batch import Batch
from schemas.problems import InputError, refusal
from storage.database import Connection, Store
from storage.frames import records, scalar
from storage.measurements.kept_files import keep_file, load_file, pack
from storage.results.superseded import are_superseded
from storage.trail import audit

# The earlier releases did not note the last event that a report knows, so it is the report's.
_COLUMNS = """number, part, batch, format, language, happened_at AS issued_at, actor AS issued_by,
    batch_id, sha256,
    coalesce((try_cast(detail AS JSON) ->> 'as_of')::INTEGER, event_id) AS as_of,
    (try_cast(detail AS JSON) -> 'questions')::INTEGER[] AS questions"""
_REPORTS = "reports JOIN batches USING (batch_id) JOIN events USING (event_id)"


@dataclass(frozen=True)
class Report:
    """A batch's report as it was issued. In a list of reports, `data` is empty."""

    number: int
    part: str
    batch: str
    format: str
    language: str
    issued_at: datetime
    issued_by: str
    data: bytes = field(default=b"", repr=False)
    superseded: bool = False  # its batch's standing or counts have changed since

    @property
    def file_name(self) -> str:
        """A name for its file, with its number, part and batch, and whether it is superseded."""
        mark = "-superseded" if self.superseded else ""
        return f"report-{self.number}-{self.part}-{self.batch}{mark}.{self.format}"


def load_reports(
    connection: Connection, part: str | None = None, batch: str | None = None
) -> list[Report]:
    """List the issued reports by number, without their bytes."""
    sql = f"""SELECT {_COLUMNS} FROM {_REPORTS}
              WHERE part = coalesce(?, part) AND batch = coalesce(?, batch) ORDER BY number"""
    return _as_reports(connection, records(connection, sql, [part, batch]))


def load_report(connection: Connection, number: int) -> Report:
    """Load an issued report with its bytes, or raise `InputError`."""
    # It is compared as text, since a number from outside may be too large for the database.
    sql = f"SELECT {_COLUMNS} FROM {_REPORTS} WHERE number::VARCHAR = ?"
    rows = records(connection, sql, [str(number)])
    if not rows:
        raise refusal("batches.no_such_report", number=number)
    [report] = _as_reports(connection, rows)
    return replace(report, data=load_file(connection, rows[0]["sha256"]))


def _as_reports(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> list[Report]:
    reports = []
    for row, is_superseded in zip(rows, are_superseded(connection, rows), strict=True):
        listed = {name: value for name, value in row.items() if name in Report.__annotations__}
        reports.append(Report(**listed, superseded=is_superseded))
    return reports


def find_report(connection: Connection, fingerprint: str) -> Report | None:
    """Load the report that was issued with this fingerprint, unless it is superseded."""
    sql = "SELECT max(number) FROM reports WHERE fingerprint = ?"
    number = scalar(connection, sql, [fingerprint])
    if number is None:
        return None
    report = load_report(connection, number)
    return None if report.superseded else report


@contextmanager
def claimed_number(store: Store) -> Iterator[int]:
    """Claim the lowest number that is neither issued nor being rendered.

    One that goes unused is free again.
    """
    number = 1
    while True:
        number = _free_number(store, number)
        # A lock on a file, since it ends with its process, however that ends.
        claim = FileLock(f"{store.path}.report-{number}.lock")
        try:
            claim.acquire(blocking=False)
        except Timeout:
            number += 1
            continue
        except OSError as error:
            raise refusal("store.unusable", path=str(store.path), cause=error.strerror) from error
        try:
            if _free_number(store, number) == number:
                yield number
                return
        finally:
            claim.release()
            with suppress(OSError, InputError):
                if _free_number(store, number) != number:  # so nobody will claim it again
                    Path(claim.lock_file).unlink()


def _free_number(store: Store, least: int) -> int:
    """Find the lowest number, from `least` on, that has not been issued."""
    sql = """SELECT min(free) FROM (SELECT number + 1 AS free FROM reports UNION SELECT $1)
             WHERE free >= $1 AND free NOT IN (SELECT number FROM reports)"""
    with store.reading() as connection:
        return int(scalar(connection, sql, [least]))


def save_report(
    connection: Connection, report: Report, batch: Batch, fingerprint: str, as_of: int
) -> None:
    """Record the issue of a report, and keep its bytes. `as_of` is the last event that it knows."""
    packed = pack("", report.data)
    keep_file(connection, packed)
    detail = {
        "number": report.number,
        "part": report.part,
        "batch": report.batch,
        "format": report.format,
        "language": report.language,
        "fingerprint": fingerprint,
        "sha256": packed.sha256,
        "as_of": as_of,
        "questions": batch.questions,
    }
    event_id = audit.record(connection, report.issued_by, "report", detail, at=report.issued_at)
    row = [
        report.number,
        event_id,
        batch.id,
        report.format,
        report.language,
        fingerprint,
        packed.sha256,
    ]
    connection.execute("INSERT INTO reports VALUES (?, ?, ?, ?, ?, ?, ?)", row)
