"""The audit trail: every act, by whom and when, each chained to the one before by its hash."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from schemas.problems import refusal
from schemas.version import software_version
from storage.database import Connection
from storage.frames import records, scalar


def record(
    connection: Connection,
    actor: str,
    kind: str,
    detail: Mapping[str, Any],
    at: datetime | None = None,
) -> int:
    """Adds an event in the caller's transaction, and returns its id."""
    event_id = last_event(connection) + 1
    event = [event_id, at or datetime.now(), actor, kind, _as_text(detail), software_version()]
    own = chain_hash(head(connection), event)
    connection.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", [*event, own])
    return event_id


def add_seals(connection: Connection, subject: str, by_batch: Mapping[int, str]) -> None:
    """Completes the event that this transaction has just recorded, so its hash covers them."""
    newest = "FROM events WHERE event_id >= (SELECT max(event_id) - 1 FROM events) ORDER BY 1"
    *before, (*event, _) = connection.execute(newest).fetchall()
    detail = json.loads(event[4])
    sealed = detail.setdefault("seals", {}).setdefault(subject, {})
    sealed |= {str(batch): digest for batch, digest in by_batch.items()}
    event[4] = _as_text(detail)
    own = chain_hash(before[0][-1] if before else "", event)
    sql = "UPDATE events SET detail = ?, hash = ? WHERE event_id = ?"
    connection.execute(sql, [event[4], own, event[0]])


def last_event(connection: Connection) -> int:
    """A removed event's tally still counts, so that the gap is never filled."""
    lasts = "(SELECT max(event_id) FROM events), (SELECT max(event_id) FROM tallies)"
    return scalar(connection, f"SELECT greatest(0, {lasts})")


def head(connection: Connection) -> str:
    return scalar(connection, "SELECT hash FROM events ORDER BY event_id DESC LIMIT 1") or ""


def passes_through(connection: Connection, earlier_head: str) -> bool:
    sql = "SELECT count(*) FROM events WHERE hash = ?"
    return bool(scalar(connection, sql, [earlier_head.strip().lower()]))


def _as_text(detail: Mapping[str, Any]) -> str:
    return json.dumps(detail, sort_keys=True, ensure_ascii=False, default=str)


def chain_hash(previous_hash: str, event: list[Any]) -> str:
    return hashlib.sha256(json.dumps([previous_hash, *event], default=str).encode()).hexdigest()


def load_events(
    connection: Connection,
    *kinds: str,
    part: str | None = None,
    batch: str | None = None,
    event_id: int | None = None,
    between: tuple[int, int] | None = None,
) -> list[dict[str, Any]]:
    """Oldest first; of these kinds, or else all. `part` and `batch` are sought in the detail."""
    wanted = {
        "list_contains(?::VARCHAR[], kind)": list(kinds) or None,
        "event_id = ?": event_id,
        "event_id >= ?": between and between[0],
        "event_id <= ?": between and between[1],
        "(try_cast(detail AS JSON) ->> 'part') = ?": part,
        "(try_cast(detail AS JSON) ->> 'batch') = ?": batch,
    }
    given = {condition: value for condition, value in wanted.items() if value is not None}
    sql = f"FROM events WHERE {' AND '.join(given) or 'true'} ORDER BY event_id"
    return [
        row | {"detail": json.loads(row["detail"])}
        for row in records(connection, sql, list(given.values()))
    ]


def require_reason(reason: str) -> str:
    if not reason.strip():
        raise refusal("batches.needs_reason")
    return reason.strip()
