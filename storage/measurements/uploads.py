"""Uploads: which files came, from whom, and with which options."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from schemas.columns import Array
from schemas.problems import refusal
from storage.database import Connection
from storage.frames import among, records, scalar
from storage.measurements.kept_files import PackedFile, keep_file, load_file
from storage.trail import audit

NOT_VOID = "upload_id NOT IN (SELECT upload_id FROM voids)"


class UploadSummary(NamedTuple):
    fingerprint: str  # of the bytes and the options together
    format: str
    options: Mapping[str, Any]
    readings: int
    gears: int
    grown_from: int | None
    explains: Sequence[tuple[int, str]]
    replaces: int | None
    place: int | None
    written_again: Sequence[tuple[int, int]]


class Replaced(NamedTuple):
    """An upload that is being replaced."""

    upload: int
    place: int  # in the order of arrival; it may have taken that of another itself
    at: datetime  # the time that goes with that place
    log: int  # the first upload of the file that it grew from


def find_upload(connection: Connection, fingerprint: str) -> int | None:
    sql = f"SELECT upload_id FROM uploads WHERE fingerprint = ? AND {NOT_VOID}"
    return scalar(connection, sql, [fingerprint])


def add_upload(
    connection: Connection,
    summary: UploadSummary,
    files: Sequence[PackedFile],
    actor: str,
    at: datetime,
) -> int:
    named = [{"name": file.name, "sha256": file.sha256} for file in files]
    upload_id = audit.record(connection, actor, "upload", summary._asdict() | {"files": named}, at)
    row = summary._asdict() | {
        "upload_id": upload_id,
        "options": json.dumps(summary.options, sort_keys=True, ensure_ascii=False),
        "explains": _as_json(summary.explains),
        "written_again": _as_json(summary.written_again),
    }
    marks = ", ".join("?" * len(row))
    connection.execute(f"INSERT INTO uploads ({', '.join(row)}) VALUES ({marks})", [*row.values()])
    for file in files:
        keep_file(connection, file)
        connection.execute(
            "INSERT INTO upload_files VALUES (?, ?, ?, ?)",
            [upload_id, file.name, file.sha256, file.size],
        )
    return upload_id


def _as_json(pairs: Sequence[tuple[Any, Any]]) -> str | None:
    return json.dumps(pairs, ensure_ascii=False) if pairs else None


def to_replace(connection: Connection, upload: int) -> Replaced:
    """What an upload hands on to the one that replaces it."""
    [row] = connection.execute(
        """SELECT upload_id, event_id, happened_at, coalesce(grown_from, upload_id)
           FROM uploads JOIN events ON event_id = coalesce(place, upload_id) WHERE upload_id = ?""",
        [upload],
    ).fetchall()
    return Replaced(*row)


def load_uploads(connection: Connection, batches: Array | None = None) -> list[dict[str, Any]]:
    """Every upload, or those that named a gear of these batches; void ones too."""
    chosen = "true"
    if batches is not None:
        chosen = f"upload_id IN (SELECT event_id FROM tallies WHERE {among('batch_id', batches)})"
    return records(
        connection,
        f"""SELECT upload_id AS upload, files, format, readings, gears,
                   e.happened_at AS uploaded_at, e.actor AS uploaded_by,
                   v.detail ->> 'reason' AS void_reason, replaces, replaced_by
            FROM uploads JOIN events e ON e.event_id = upload_id
            JOIN (SELECT upload_id, list({{'name': name, 'sha256': sha256}} ORDER BY rowid) AS files
                  FROM upload_files WHERE {chosen} GROUP BY upload_id) USING (upload_id)
            LEFT JOIN (FROM voids JOIN events USING (event_id)) v USING (upload_id)
            LEFT JOIN (SELECT replaces AS upload_id, upload_id AS replaced_by FROM uploads)
                USING (upload_id)
            ORDER BY upload_id""",
    )


def load_replacements(connection: Connection) -> dict[int, int]:
    sql = "SELECT replaces, upload_id FROM uploads WHERE replaces IS NOT NULL"
    return dict(connection.execute(sql).fetchall())


def is_live(connection: Connection, upload: int) -> bool:
    sql = f"SELECT count(*) FROM uploads WHERE upload_id = ? AND {NOT_VOID}"
    return 0 < upload < 2**31 and bool(scalar(connection, sql, [upload]))


def save_void(connection: Connection, upload: int, reason: str, actor: str) -> int:
    event_id = audit.record(connection, actor, "void", {"upload": upload, "reason": reason})
    connection.execute("INSERT INTO voids VALUES (?, ?)", [upload, event_id])
    return event_id


def load_original(connection: Connection, upload: int, name: str) -> bytes:
    sql = "SELECT sha256 FROM upload_files WHERE upload_id = ? AND name = ?"
    if not (sha256 := scalar(connection, sql, [upload, name])):
        raise refusal("store.no_such_file", upload=upload, name=name)
    return load_file(connection, sha256)
