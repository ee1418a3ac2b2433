"""Storing a file: validated outside the lock, then judged and saved in one transaction."""

import hashlib
import json
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from acceptance.judging.trail import Trail
from acceptance.verdicts.gears import Verdicts
from acceptance.verdicts.outcomes import REJECTED
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile
from ingest.source import SourceFile
from ingest.validation.clean_file import CleanFile, clean_file
from ingest.validation.look_alikes import as_known
from plant.control.alarms import Alarm
from plant.control.watching import check_points
from plant.correct.changes import Change
from plant.correct.void import require_live, void_and_judge
from plant.look_up.older_readings import load_measured
from plant.setup.profiles import load_profiles
from plant.upload.arrival import NO_READINGS, Past, admit
from plant.upload.grown_logs import with_stored_pieces
from schemas.columns import codes, concatenate
from schemas.problems import Problem, refusal, tidy
from storage.database import Connection, Store
from storage.measurements import kept_files, uploads
from storage.measurements.gears import register_gears, specifications_of
from storage.measurements.history import load_trail
from storage.measurements.names import batches_to_match, known_gears
from storage.measurements.readings import save_readings
from storage.measurements.traces import save_traces
from storage.results.scrap import scrapped
from storage.results.verdicts import load_gears, load_verdicts, save_judgement
from storage.setup.catalogue import current_parts
from storage.trail import audit

_SMALL_BYTES = 100_000
# Threads share one interpreter. Taken all at once, small files would all finish with the last.
_one_at_a_time = threading.Lock()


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
    # Places in `verdicts`. A growing log brings its earlier rejects again, and they are no news.
    news_of_rejects: tuple[int, ...] = field(default=(), repr=False)
    replaces: int | None = None  # the upload in whose place it was stored
    left_out: tuple[Change, ...] = ()  # the gears of that upload which this file does not name

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {
            "upload": self.id,
            "file": self.file,
            "duplicate": self.duplicate,
            "readings": self.readings,
            "counts": self.verdicts.counts,
            "alarms": [alarm.to_dict(lang) for alarm in self.alarms],
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
            "replaces": self.replaces,
            "left_out": [vars(change) for change in self.left_out],
        }


class Replacing(NamedTuple):
    """The upload that a corrected file replaces, and why."""

    upload: int
    reason: str


class Listener(Protocol):
    def keep(self, connection: Connection, upload: Upload) -> None: ...

    def wake(self) -> None: ...


def ingest_file(
    store: Store,
    source: SourceFile,
    options: ReadOptions,
    actor: str,
    profiles: Mapping[str, Profile] | None = None,
    listener: Listener | None = None,
    replacing: Replacing | None = None,
) -> Upload:
    """Stores the file whole, in one transaction, or raises `InputError` and stores nothing.

    `profiles` stand in for the stored ones. An upload that it is `replacing` is voided in the
    same transaction, and the file takes its place in the order of arrival.
    """
    with ExitStack() as held:
        if len(source.data) < _SMALL_BYTES:
            held.enter_context(_one_at_a_time)
            held.enter_context(store.kept_open())  # opening costs more than reading such a file
        with ThreadPoolExecutor(1) as beside:
            # Hashing and compressing release the interpreter, so they run beside the parsing.
            packing = beside.submit(pack_source, source)
            with store.reading() as connection:
                parts = current_parts(connection)
                profiles = profiles or load_profiles(connection)
            file = clean_file(source, options, parts, profiles)
            packed = packing.result()
        del source  # the bytes are packed now, and a large file's are a fifth of the peak memory
        with store.writing() as connection:
            upload = store_file(connection, file, packed, actor, replacing)
            if listener and not upload.duplicate:
                listener.keep(connection, upload)
    if listener:
        listener.wake()
    return upload


def pack_source(source: SourceFile) -> list[kept_files.PackedFile]:
    return [kept_files.pack(each.name, each.data) for each in (source, *source.companions)]


def store_file(
    connection: Connection,
    file: CleanFile,
    packed: Sequence[kept_files.PackedFile],
    actor: str,
    replacing: Replacing | None = None,
) -> Upload:
    name = packed[0].name
    identity = json.dumps([[each.sha256 for each in packed], file.options], sort_keys=True)
    fingerprint = hashlib.sha256(identity.encode()).hexdigest()
    if earlier := uploads.find_upload(connection, fingerprint):
        if replacing:
            raise refusal("batches.replacement_is_stored", upload=earlier)
        verdicts = load_verdicts(connection, upload=earlier)
        return Upload(earlier, name, 0, verdicts, (already_stored(earlier, name),), duplicate=True)

    file = with_stored_pieces(connection, file, packed)
    batches = batches_to_match(connection, file.gears)
    named = as_known(file, batches, partial(known_gears, connection, like=file.gears.serial))
    gears = register_gears(connection, named.gears)
    gears["held_to"], specifications, outdated = specifications_of(connection, gears)
    left_out = _make_way(connection, replacing, gears, actor) if replacing else []
    replaced = uploads.to_replace(connection, replacing.upload) if replacing else None
    past = Past(gears, specifications, NO_READINGS, Trail())
    if not gears.is_new.all():
        readings = load_measured(connection, gears)
        past = Past(gears, specifications, readings, load_trail(connection, gears, readings))
    upload_id, now = audit.last_event(connection) + 1, datetime.now().astimezone()
    new = admit(file, named.position, past, upload_id, packed[0].sha256, now, replaced)

    grown_from = None if new.arrival.log == upload_id else new.arrival.log
    summary = uploads.UploadSummary(
        fingerprint,
        file.format,
        file.options,
        len(new.readings),
        len(gears),
        grown_from,
        new.explains,
        replaced and replaced.upload,
        new.arrival.place,
        list(new.arrival.written_again.items()),
    )
    with ThreadPoolExecutor(1) as beside:
        # Inserting releases the interpreter, so the judging runs beside it.
        judging = beside.submit(lambda: new.judgement)
        uploads.add_upload(connection, summary, packed, actor, now.replace(tzinfo=None))
        save_readings(connection, gears, new.readings)
        if file.traces:
            save_traces(connection, gears, new.readings, file.traces)
    verdicts = judging.result().verdicts
    news = new.readings if new.is_news.all() else new.readings[new.is_news]
    news = new.readings if file.traces else news  # for a K-chart, though the results were printed
    if replaced and (voided := past.trail.voided) is not None:  # what it takes away is news too
        news = concatenate([news, voided[voided.upload == replaced.upload]])
    has_news = np.bincount(news.gear.to_numpy(), minlength=len(gears)) > 0
    as_before = codes(gears.was) - 1 == verdicts.severity
    save_judgement(connection, upload_id, verdicts, ~has_news & as_before)

    alarms, notes = check_points(connection, upload_id, gears, news)
    verdicts = verdicts.with_scrap(scrapped(connection, gears))
    warnings = [*named.warnings, *new.warnings]
    for code, count in (
        ("earlier_revision", outdated),
        ("scrapped", (verdicts.scrapped & has_news).sum()),
    ):
        warnings += [Problem(f"readings.{code}", {"gears": int(count)})] * bool(count)
    warnings += [Problem("control.alarm_raised", alarm.wording()) for alarm in alarms] + notes
    all_warnings = (*file.warnings, *tidy(warnings, name))
    is_rejected = (verdicts.gear_table.verdict == REJECTED).to_numpy()
    rejects = tuple(np.flatnonzero(is_rejected & (has_news | ~as_before)).tolist())
    return Upload(
        upload_id,
        name,
        len(new.readings),
        verdicts,
        all_warnings,
        tuple(alarms),
        news_of_rejects=rejects,
        replaces=summary.replaces,
        left_out=tuple(left_out),
    )


def _make_way(
    connection: Connection, replacing: Replacing, gears: pd.DataFrame, actor: str
) -> list[Change]:
    """Void the upload that a file replaces, and give what becomes of the gears that it leaves out.

    The file's own `gears` are judged later, with it.
    """
    reason = audit.require_reason(replacing.reason)
    require_live(connection, replacing.upload)
    named = load_gears(connection, upload=replacing.upload)
    left_out = named[~named.gear_id.isin(gears.gear_id)].reset_index(drop=True)
    return void_and_judge(connection, replacing.upload, left_out, reason, actor)


def already_stored(upload: int, name: str) -> Problem:
    return Problem("readings.already_stored", {"upload": upload}, name)
