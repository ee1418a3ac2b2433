"""Uploads: which files came, from whom, and with which options."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from storage import audit
from storage.database import Connection
from storage.frames import scalar
from storage.kept_files import PackedFile, keep_file

NOT_VOID = "upload_id NOT IN (SELECT upload_id FROM voids)"


class UploadSummary(NamedTuple):
    fingerprint: str  # of the bytes and the options together
    format: str
    options: Mapping[str, Any]
    readings: int
    gears: int
    grown_from: int | None
    explains: Sequence[tuple[int, str]]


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
    options = json.dumps(summary.options, sort_keys=True, ensure_ascii=False)
    explains = json.dumps(summary.explains, ensure_ascii=False) if summary.explains else None
    connection.execute(
        "INSERT INTO uploads VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        [upload_id, *summary._replace(options=options, explains=explains)],  # type: ignore[arg-type]
    )
    for file in files:
        keep_file(connection, file)
        connection.execute(
            "INSERT INTO upload_files VALUES (?, ?, ?, ?)",
            [upload_id, file.name, file.sha256, file.size],
        )
    return upload_id
