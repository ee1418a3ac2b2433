"""Mapping profiles' definitions, by name."""

import json
from typing import Any

from storage.database import Connection
from storage.trail import audit

REMOVED = {"removed": True}  # in place of a definition


def load(connection: Connection) -> dict[str, Any]:
    sql = "SELECT name, arg_max(definition, event_id) FROM profiles GROUP BY name ORDER BY name"
    latest = {name: json.loads(text) for name, text in connection.execute(sql).fetchall()}
    return {name: own for name, own in latest.items() if own != REMOVED}


def save(connection: Connection, name: str, definition: dict[str, Any], actor: str) -> None:
    event_id = audit.record(connection, actor, "profile", {"name": name, "definition": definition})
    row = [event_id, name, json.dumps(definition, ensure_ascii=False)]
    connection.execute("INSERT INTO profiles VALUES (?, ?, ?)", row)
