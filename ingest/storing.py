"""The transaction that stores a validated file with its gears' new verdicts."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from acceptance.judging.judge import Judgement, judge
from acceptance.limits import Rule
from acceptance.specification import Specification
from acceptance.verdicts import Verdicts
from ingest.cleaning import CleanFile
from schemas.columns import concatenate
from schemas.problems import Problem, tidy
from storage import kept_files, uploads
from storage.alarms import Alarm, raise_alarms
from storage.database import Connection, Store
from storage.gears import register_gears, specifications_of
from storage.judgements import load_verdicts, save_judgement
from storage.readings import load_readings, save_readings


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
    store: Store, file: CleanFile, packed: Sequence[kept_files.PackedFile], actor: str
) -> Upload:
    name = packed[0].name
    identity = json.dumps([[each.sha256 for each in packed], file.options], sort_keys=True)
    fingerprint = hashlib.sha256(identity.encode()).hexdigest()

    with store.writing() as connection:
        if earlier := uploads.find_upload(connection, fingerprint):
            notice = Problem("readings.already_stored", {"upload": earlier}, name)
            verdicts = load_verdicts(connection, upload=earlier)
            return Upload(earlier, name, 0, verdicts, (notice,), duplicate=True)
        summary = uploads.UploadSummary(
            fingerprint, file.format, file.options, len(file.readings), len(file.gears)
        )
        upload_id = uploads.add_upload(connection, summary, packed, actor)
        verdicts, alarms, warnings = _judge_and_save(connection, upload_id, file)
    all_warnings = (*file.warnings, *tidy(warnings, name))
    return Upload(upload_id, name, len(file.readings), verdicts, all_warnings, alarms)


def as_arrived(file: CleanFile, upload: int, now: datetime) -> pd.DataFrame:
    measured_at = file.readings.measured_at.fillna(now.replace(microsecond=0))
    return file.readings.assign(upload=np.int32(upload), measured_at=measured_at)


def _judge_and_save(
    connection: Connection, upload_id: int, file: CleanFile
) -> tuple[Verdicts, tuple[Alarm, ...], list[Problem]]:
    gears = register_gears(connection, file.gears)
    gears["held_to"], specifications, outdated = specifications_of(connection, gears)
    earlier = load_readings(connection, gears)
    arrived = as_arrived(file, upload_id, datetime.now())
    save_readings(connection, gears, arrived)
    judgement = judge(gears, concatenate([arrived, earlier]), specifications)
    save_judgement(connection, upload_id, judgement, specifications)

    warnings = list(judging_warnings(judgement, specifications))
    if outdated:
        warnings.append(Problem("readings.earlier_revision", {"gears": outdated}))
    if superseded := np.count_nonzero(~judgement.counted[: len(arrived)]):
        warnings.append(Problem("readings.superseded", {"count": superseded}))
    alarms = tuple(raise_alarms(connection, upload_id, gears, arrived))
    for alarm in alarms:
        warnings.append(Problem("control.alarm_raised", alarm.wording()))
    return judgement.verdicts, alarms, warnings


def judging_warnings(
    judgement: Judgement, specifications: Sequence[Specification]
) -> Iterator[Problem]:
    unjudged: dict[int, dict[str, None]] = {}
    for owner, limit in zip(judgement.limit_owners, judgement.verdicts.limits, strict=True):
        if limit.rule is Rule.NONE:
            unjudged.setdefault(owner, {})[limit.characteristic] = None
    for owner, keys in unjudged.items():
        params = {"part": specifications[owner].part, "keys": ", ".join(keys)}
        yield Problem("readings.not_judged", params)
