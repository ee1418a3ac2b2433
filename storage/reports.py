"""Issued reports: numbered, kept, and given back byte for byte."""

import hashlib
import json
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from acceptance.attempts import attempts_of
from acceptance.reports.content import Content
from acceptance.reports.rendering import as_pdf, as_xlsx
from acceptance.reports.subject import Subject
from schemas.messages import LANGUAGES, say
from schemas.problems import refusal
from schemas.version import software_version
from storage import audit
from storage.batches import find_batch
from storage.catalogue import part_revision
from storage.database import Connection, Store
from storage.frames import records, scalar
from storage.history import judge_stored, load_uploads
from storage.judgements import load_verdicts
from storage.kept_files import keep_file, load_file, pack
from storage.rejudging import judged_by_old_rules
from storage.trail import load_settlements

_RENDERERS = {"pdf": as_pdf, "xlsx": as_xlsx}
FORMATS = tuple(_RENDERERS)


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


def name_plant(store: Store, name: str, actor: str) -> None:
    with store.writing() as connection:
        audit.record(connection, actor, "plant", {"name": name.strip()})


def issue_report(
    store: Store, part: str | None, batch: str, format: str, lang: str, actor: str
) -> Report:
    """A batch of which nothing has changed gives its earlier report again."""
    for name, given, known in (("format", format, FORMATS), ("language", lang, LANGUAGES)):
        if given not in known:
            raise refusal("batches.bad_choice", name=name, given=given, known=", ".join(known))
    with store.writing() as connection:
        subject = _subject(connection, part, batch)
        worded = Content(subject, lang)
        content = worded.to_dict() | ({"checks": worded.every_check()} if format == "xlsx" else {})
        said = json.dumps([format, content], default=str)
        fingerprint = hashlib.sha256(said.encode()).hexdigest()
        number = scalar(
            connection, "SELECT number FROM reports WHERE fingerprint = ?", [fingerprint]
        )
        if number is None:
            number, now = scalar(connection, "SELECT count(*) + 1 FROM reports"), datetime.now()
            issue = say(
                "report.issue", lang, number=number, at=now, by=actor, software=software_version()
            )
            data = _RENDERERS[format](content | {"issue": issue}, now)
            detail = {"number": number, "part": subject.batch.part, "batch": subject.batch.batch}
            detail |= {"format": format, "language": lang, "fingerprint": fingerprint}
            packed = pack("", data)
            keep_file(connection, packed)
            detail["sha256"] = packed.sha256
            event_id = audit.record(connection, actor, "report", detail)
            row = [number, event_id, subject.batch.id, format, lang, fingerprint, packed.sha256]
            connection.execute("INSERT INTO reports VALUES (?, ?, ?, ?, ?, ?, ?)", row)
        return load_report(connection, number)


def list_reports(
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


def _subject(connection: Connection, part: str | None, batch: str) -> Subject:
    own = find_batch(connection, part, batch)
    verdicts = load_verdicts(connection, own.part, own.batch)
    gears = verdicts.gear_table
    held_to = sorted(set(zip(gears.revision, gears.edition, strict=True)))
    names = [event["detail"]["name"] for event in audit.load_events(connection, "plant")]
    attempts = attempts_of(judge_stored(connection, gears[gears.remeasured].reset_index(drop=True)))
    return Subject(
        plant=names[-1] if names else "",
        batch=own,
        gears=list(verdicts),
        specifications=[part_revision(connection, own.part, *each) for each in held_to],
        uploads=load_uploads(connection, np.array([own.id])),
        attempts=[each for each in attempts if each.check.remeasured and each.number],
        settlements=load_settlements(connection, gears),
        to_judge_again=[change.serial for change in judged_by_old_rules(connection, [own])],
    )
