"""Issued reports: numbered, kept, and given back byte for byte."""

from dataclasses import dataclass, field
from datetime import datetime

from schemas.problems import refusal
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


def next_report_number(connection: Connection) -> int:
    return scalar(connection, "SELECT count(*) + 1 FROM reports")


def save_report(connection: Connection, report: Report, batch_id: int, fingerprint: str) -> None:
    packed = pack("", report.data)
    keep_file(connection, packed)
    named = {key: getattr(report, key) for key in ("number", "part", "batch", "format", "language")}
    detail = named | {"fingerprint": fingerprint, "sha256": packed.sha256}
    event_id = audit.record(connection, report.issued_by, "report", detail, report.issued_at)
    row = [report.number, event_id, batch_id, report.format, report.language, fingerprint]
    connection.execute("INSERT INTO reports VALUES (?, ?, ?, ?, ?, ?, ?)", [*row, packed.sha256])
