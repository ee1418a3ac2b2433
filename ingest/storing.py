"""The transaction that stores a validated file with its gears' new verdicts."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from acceptance.verdicts import Verdicts
from ingest.arrival import Past, admit
from ingest.cleaning import CleanFile
from ingest.look_alikes import as_known
from schemas.columns import codes
from schemas.problems import Problem, tidy
from storage import audit, kept_files, uploads
from storage.alarms import Alarm, raise_alarms
from storage.database import Connection
from storage.gears import register_gears, specifications_of
from storage.judgements import load_verdicts, save_judgement
from storage.names import known_batches, known_gears
from storage.readings import load_readings, save_readings
from storage.scrap import scrapped
from storage.trail import load_trail


@dataclass(frozen=True)
class Upload:
    """A stored file, with the verdicts that its gears now have."""

    id: int
    file: str
    readings: int
    verdicts: Verdicts
    warnings: tuple[Problem, ...]
    alarms: tuple[Alarm, ...] = ()  # those that this file began
    duplicate: bool = False  # it was stored before, and nothing was added

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {
            "upload": self.id,
            "file": self.file,
            "duplicate": self.duplicate,
            "readings": self.readings,
            "counts": self.verdicts.counts,
            "alarms": [alarm.to_dict(lang) for alarm in self.alarms],
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
        }


def store_file(
    connection: Connection, file: CleanFile, packed: Sequence[kept_files.PackedFile], actor: str
) -> Upload:
    name = packed[0].name
    identity = json.dumps([[each.sha256 for each in packed], file.options], sort_keys=True)
    fingerprint = hashlib.sha256(identity.encode()).hexdigest()
    if earlier := uploads.find_upload(connection, fingerprint):
        verdicts = load_verdicts(connection, upload=earlier)
        return Upload(earlier, name, 0, verdicts, (already_stored(earlier, name),), duplicate=True)

    batches = known_batches(connection, file.gears.part.cat.categories)
    named = as_known(file, batches, partial(known_gears, connection))
    gears = register_gears(connection, named.gears)
    gears["held_to"], specifications, outdated = specifications_of(connection, gears)
    readings = load_readings(connection, gears)
    past = Past(gears, specifications, readings, load_trail(connection, gears, readings))
    upload_id, now = audit.last_event(connection) + 1, datetime.now().astimezone()
    new = admit(file, named.position, past, upload_id, packed[0].sha256, now)

    grown_from = None if new.arrival.log == upload_id else new.arrival.log
    summary = uploads.UploadSummary(
        fingerprint,
        file.format,
        file.options,
        len(new.readings),
        len(gears),
        grown_from,
        new.explains,
    )
    uploads.add_upload(connection, summary, packed, actor, new.arrival.at)
    save_readings(connection, gears, new.readings)
    news = new.readings if new.is_news.all() else new.readings[new.is_news]
    verdicts = new.judgement.verdicts
    has_news = np.bincount(news.gear.to_numpy(), minlength=len(gears)) > 0
    as_before = codes(gears.was) - 1 == verdicts.severity
    save_judgement(connection, upload_id, new.judgement, ~has_news & as_before)

    alarms = tuple(raise_alarms(connection, upload_id, gears, news))
    verdicts = verdicts.with_scrap(scrapped(connection, gears))
    warnings = [*named.warnings, *new.warnings]
    for code, count in (
        ("earlier_revision", outdated),
        ("scrapped", (verdicts.scrapped & has_news).sum()),
    ):
        warnings += [Problem(f"readings.{code}", {"gears": int(count)})] * bool(count)
    warnings += [Problem("control.alarm_raised", alarm.wording()) for alarm in alarms]
    all_warnings = (*file.warnings, *tidy(warnings, name))
    return Upload(upload_id, name, len(new.readings), verdicts, all_warnings, alarms)


def already_stored(upload: int, name: str) -> Problem:
    return Problem("readings.already_stored", {"upload": upload}, name)
