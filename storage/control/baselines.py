"""Frozen control limits, as their rows."""

import json
from typing import Any

from storage.frames import records
from storage.migrations import Connection
from storage.trail import audit


def save_baseline(
    connection: Connection, row: dict[str, Any], definition: dict[str, Any], actor: str
) -> None:
    """`row` holds the part, the characteristic, the flank, the machine and the version."""
    event_id = audit.record(connection, actor, "baseline", row | definition)
    connection.execute(
        "INSERT INTO baselines VALUES (?, ?, ?, ?, ?, ?, ?)",
        [event_id, *row.values(), json.dumps(definition, ensure_ascii=False)],
    )


def baseline_rows(
    connection: Connection, part: str | None, characteristic: str | None, flank: str | None
) -> list[dict[str, Any]]:
    """Every version, oldest first."""
    return records(
        connection,
        """SELECT baselines.*, happened_at, actor
           FROM baselines JOIN events ON event_id = baseline_id
           WHERE part = coalesce(?, part) AND characteristic = coalesce(?, characteristic)
           AND flank = coalesce(?, flank) ORDER BY baseline_id""",
        [part, characteristic, flank],
    )
