"""Mapping profiles' definitions, by name."""

import json
from typing import Any

from storage.database import Connection
from storage.trail import audit

REMOVED = {"removed": True}  # in place of a definition


def load(connection: Connection) -> dict[str, Any]:
    """Load the latest definition of each profile that has not been removed."""
    sql = "SELECT name, arg_max(definition, event_id) FROM profiles GROUP BY name ORDER BY name"
    latest = {name: json.loads(text) for name, text in connection.execute(sql).fetchall()}
    return {name: definition for name, definition in latest.items() if definition != REMOVED}


def save(connection: Connection, name: str, definition: dict[str, Any], actor: str) -> None:
    """Record a profile's definition, or that it is `REMOVED`."""
    event_id = audit.record(connection, actor, "profile", {"name": name, "definition": definition})
    row = [event_id, name, json.dumps(definition, ensure_ascii=False)]
    connection.execute("INSERT INTO profiles VALUES (?, ?, ?)", row)
