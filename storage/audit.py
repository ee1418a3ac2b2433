"""The audit trail: every act, by whom and when, each chained to the one before by its hash."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from schemas.problems import refusal
from schemas.version import software_version
from storage.database import Connection
from storage.frames import records


def record(connection: Connection, actor: str, kind: str, detail: Mapping[str, Any]) -> int:
    """Adds an event in the caller's transaction, and returns its id."""
    last = connection.execute("SELECT event_id, hash FROM events ORDER BY 1 DESC LIMIT 1")
    [(last_id, last_hash)] = last.fetchall() or [(0, "")]
    detail_text = json.dumps(detail, sort_keys=True, ensure_ascii=False, default=str)
    event = [last_id + 1, datetime.now(), actor, kind, detail_text, software_version()]
    connection.execute(
        "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", [*event, chain_hash(last_hash, event)]
    )
    return last_id + 1


def chain_hash(previous_hash: str, event: list[Any]) -> str:
    return hashlib.sha256(json.dumps([previous_hash, *event], default=str).encode()).hexdigest()


def load_events(connection: Connection, *kinds: str) -> list[dict[str, Any]]:
    """Oldest first; of these kinds, or else all."""
    sql = (
        "FROM events WHERE len($1::VARCHAR[]) = 0 OR list_contains($1::VARCHAR[], kind) ORDER BY 1"
    )
    return [
        row | {"detail": json.loads(row["detail"])}
        for row in records(connection, sql, [list(kinds)])
    ]


def require_reason(reason: str) -> str:
    if not reason.strip():
        raise refusal("batches.needs_reason")
    return reason.strip()
