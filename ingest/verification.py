"""Whether the store still holds what was put in it."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from acceptance.specification import Specification, specify
from ingest.cleaning import clean_file
from ingest.options import ReadOptions
from ingest.profiles import Profile
from ingest.source import SourceFile
from schemas.problems import InputError, Problem, refusal, tidy
from schemas.readings import GEAR_KEY
from storage import audit
from storage.batches import load_batches
from storage.corrections import judge_stored
from storage.database import Connection, Store
from storage.frames import query, scalar
from storage.judgements import load_verdicts
from storage.kept_files import load_file

_COMPARED = [*GEAR_KEY, "line", "characteristic", "flank", "tooth", "value"]
_OF_A_CHECK = ["gear", "reason", "value", "worst_value", "teeth"]
_SHOWN = 20


def verify(store: Store) -> list[Problem]:
    """Takes the lock anew for each upload and batch, so that stations can go on working."""
    with store.reading() as connection:
        if not scalar(connection, "SELECT count(*) FROM events"):
            raise refusal("batches.no_gears")
        problems = list(_chain(connection))
        if problems:  # nothing else can be checked against a broken trail
            return tidy(problems, store.path.name)
        events, batches = audit.load_events(connection), load_batches(connection)
        problems += _records(connection, events)
    parts: dict[str, Specification] = {}
    for event in events:
        detail = event["detail"]
        if event["kind"] == "part_revision":
            parts[detail["part"]] = specify(detail["part"], detail["definition"])
        elif event["kind"] == "upload":
            problems += _upload(store, event, parts)
    for batch in batches:
        with store.reading() as connection:
            problems += _verdicts(connection, batch.part, batch.batch)
    return tidy(problems, store.path.name)


def _chain(connection: Connection) -> Iterator[Problem]:
    previous = ""
    for *event, own in connection.execute("FROM events ORDER BY event_id").fetchall():
        if audit.chain_hash(previous, event) != own:
            yield Problem("batches.altered_event", {"event": event[0]})
        previous = own
    last = scalar(connection, "SELECT coalesce(max(event_id), 0) FROM events")
    for table in ("verdicts", "part_revisions", "voids", "reports"):
        if (scalar(connection, f"SELECT max(event_id) FROM {table}") or 0) > last:
            yield Problem("batches.altered_event", {"event": last + 1})


def _records(connection: Connection, events: list[dict[str, Any]]) -> Iterator[Problem]:
    """Each small table must say exactly what its events said."""
    copies: dict[str, tuple[str, Any]] = {
        "part_revision": ("event_id, definition FROM part_revisions", lambda d: d["definition"]),
        "profile": ("event_id, definition FROM profiles", lambda d: d["definition"]),
        "void": ("event_id, upload_id::VARCHAR FROM voids", lambda d: d["upload"]),
        "report": ("event_id, to_json(sha256) FROM reports", lambda d: d["sha256"]),
        "baseline": (
            "baseline_id, definition -> 'parameters' FROM baselines",
            lambda d: d["parameters"],
        ),
    }
    for kind, (sql, said) in copies.items():
        stored = {i: json.loads(text) for i, text in connection.execute(f"SELECT {sql}").fetchall()}
        recorded = {e["event_id"]: said(e["detail"]) for e in events if e["kind"] == kind}
        for event_id in stored.keys() | recorded.keys():
            if stored.get(event_id) != recorded.get(event_id):
                yield Problem("batches.altered_record", {"kind": kind, "event": event_id})
    for event in (each for each in events if each["kind"] == "report"):
        try:
            load_file(connection, event["detail"]["sha256"])
        except InputError:
            yield Problem("batches.altered_record", {"kind": "report", "event": event["event_id"]})


def _upload(
    store: Store, event: dict[str, Any], parts: dict[str, Specification]
) -> Iterator[Problem]:
    """Reads the original again, and compares it with the stored readings."""
    detail, upload, files = event["detail"], event["event_id"], []
    with store.reading() as connection:
        for file in detail["files"]:
            try:
                files.append(SourceFile(file["name"], load_file(connection, file["sha256"])))
            except InputError:
                yield Problem("batches.altered_file", {"name": file["name"], "upload": upload})
                return
        stored = query(
            connection,
            f"""SELECT {", ".join(_COMPARED)}, measured_at
                FROM readings JOIN gears USING (gear_id, batch_id)
                JOIN batches USING (batch_id) JOIN features USING (feature_id)
                WHERE upload_id = ?""",
            [upload],
        )
    options = {name: value for name, value in detail["options"].items() if name != "from_name"}
    profiles = {}
    if "profile" in options:
        profiles, options["profile"] = {"own": Profile.model_validate(options["profile"])}, "own"
    source = SourceFile(files[0].name, files[0].data, tuple(files[1:]))
    try:
        file = clean_file(source, ReadOptions(**options), parts, profiles)
    except InputError:
        yield Problem("batches.unreadable_now", {"name": source.name, "upload": upload})
        return
    read = file.readings.join(file.gears, on="gear")[[*_COMPARED, "measured_at"]]
    # A reading with no time took that of the upload, which the file cannot confirm.
    compared = _COMPARED if read.measured_at.hasnans else [*_COMPARED, "measured_at"]
    both = read.merge(stored, "outer", compared, indicator=True)
    for row in both[both["_merge"] != "both"].head(_SHOWN).to_dict("records"):
        yield Problem(
            "batches.altered_reading", {k: row[k] for k in _COMPARED[:5]} | {"upload": upload}
        )


def _verdicts(connection: Connection, part: str, batch: str) -> Iterator[Problem]:
    stored = load_verdicts(connection, part, batch)
    again = judge_stored(connection, stored.gear_table)[0].verdicts
    differing = set(np.flatnonzero(stored.severity != again.severity))
    checks = [
        each.check_table[_OF_A_CHECK].assign(
            limit=np.array(
                [str((x.characteristic, x.flank, x.min, x.max)) for x in each.limits] or [""]
            )[each.check_table.limit]
        )
        for each in (stored, again)
    ]
    differing |= set(
        pd.concat([each.drop_duplicates() for each in checks]).drop_duplicates(keep=False).gear
    )
    names = {"part": part, "batch": batch}
    for gear in sorted(differing):
        yield Problem("batches.altered_verdict", names | {"serial": stored.gear_table.serial[gear]})
    [own] = load_batches(connection, part, batch)
    if {verdict: getattr(own, verdict) for verdict in stored.counts} != stored.counts:
        yield Problem("batches.altered_counts", names)
