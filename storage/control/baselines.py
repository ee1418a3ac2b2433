"""Frozen control limits, as their rows."""

import json
from typing import Any

from storage.frames import among, records, scalar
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
    if not scalar(
        connection, "SELECT count(*) FROM baselines WHERE part = coalesce(?, part)", [part]
    ):
        return []  # the usual answer, which every upload waits for
    return records(
        connection,
        """SELECT baselines.*, happened_at, actor, retired_for
           FROM baselines JOIN events ON event_id = baseline_id
           LEFT JOIN (SELECT try_cast(said ->> 'baseline' AS INTEGER) AS baseline_id,
                             said ->> 'reason' AS retired_for
                      FROM (SELECT try_cast(detail AS JSON) AS said FROM events
                            WHERE kind = 'baseline_retired')) USING (baseline_id)
           WHERE part = coalesce(?, part) AND characteristic = coalesce(?, characteristic)
           AND flank = coalesce(?, flank) ORDER BY baseline_id""",
        [part, characteristic, flank],
    )


def voided_since(connection: Connection, event_id: int, part: str | None) -> list[dict[str, Any]]:
    """What was voided after this event: the span of time of each upload, series and machine."""
    sql = "SELECT upload_id FROM voids WHERE event_id > ?"
    if not (uploads := [row[0] for row in connection.execute(sql, [event_id]).fetchall()]):
        return []
    return records(
        connection,
        f"""SELECT upload_id, voids.event_id, part, characteristic, machine,
                   min(least(measured_at, date_trunc('second', happened_at))) AS since,
                   max(least(measured_at, happened_at)) AS until
            FROM (FROM readings WHERE {among("upload_id", uploads)}) JOIN voids USING (upload_id)
            JOIN events ON events.event_id = upload_id JOIN batches USING (batch_id)
            JOIN features USING (feature_id) JOIN stations USING (station_id)
            WHERE part = coalesce(?, part) GROUP BY ALL""",
        [part],
    )
