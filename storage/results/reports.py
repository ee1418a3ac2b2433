"""Issued reports: numbered, kept, and given back byte for byte."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from schemas.problems import InputError, refusal
from storage.database import Store
from storage.frames import records, scalar
from storage.measurements.kept_files import keep_file, load_file, pack
from storage.migrations import Connection
from storage.trail import audit


@dataclass(frozen=True)
class Report:
    number: int
    part: str
    batch: str
    format: str
    language: str
    issued_at: datetime
    issued_by: str
    data: bytes = field(default=b"", repr=False)

    @property
    def file_name(self) -> str:
        return f"report-{self.number}-{self.part}-{self.batch}.{self.format}"


def load_reports(
    connection: Connection, part: str | None = None, batch: str | None = None
) -> list[Report]:
    """Without their bytes."""
    where = "part = coalesce(?, part) AND batch = coalesce(?, batch)"
    return [Report(**row) for row in records(connection, _select("", where), [part, batch])]


def load_report(connection: Connection, number: int) -> Report:
    for row in records(connection, _select(", sha256", "number::VARCHAR = ?"), [str(number)]):
        data = load_file(connection, row.pop("sha256"))
        return Report(**row, data=data)
    raise refusal("batches.no_such_report", number=number)


def _select(more: str, where: str) -> str:
    return f"""SELECT number, part, batch, format, language, happened_at AS issued_at,
                      actor AS issued_by{more} FROM reports JOIN batches USING (batch_id)
               JOIN events USING (event_id) WHERE {where} ORDER BY number"""


def find_report(connection: Connection, fingerprint: str) -> int | None:
    return scalar(connection, "SELECT number FROM reports WHERE fingerprint = ?", [fingerprint])


@contextmanager
def claimed_number(store: Store) -> Iterator[int]:
    """The lowest that is neither issued nor being rendered. One that goes unused is free again."""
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
    sql = """SELECT min(free) FROM (SELECT number + 1 AS free FROM reports UNION SELECT $1)
             WHERE free >= $1 AND free NOT IN (SELECT number FROM reports)"""
    with store.reading() as connection:
        return scalar(connection, sql, [least])


def save_report(connection: Connection, report: Report, batch_id: int, fingerprint: str) -> None:
    packed = pack("", report.data)
    keep_file(connection, packed)
    named = {key: getattr(report, key) for key in ("number", "part", "batch", "format", "language")}
    detail = named | {"fingerprint": fingerprint, "sha256": packed.sha256}
    event_id = audit.record(connection, report.issued_by, "report", detail, report.issued_at)
    row = [report.number, event_id, batch_id, report.format, report.language, fingerprint]
    connection.execute("INSERT INTO reports VALUES (?, ?, ?, ?, ?, ?, ?)", [*row, packed.sha256])
