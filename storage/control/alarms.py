"""Signals, the alarms that they make up, and acknowledgements."""

from typing import Any

import pandas as pd

from schemas.columns import Array
from storage.frames import among, append, query, records, scalar
from storage.measurements.uploads import NOT_VOID
from storage.migrations import Connection
from storage.trail import audit


def alarm_rows(connection: Connection, part: str | None, only_open: bool) -> list[dict[str, Any]]:
    """Newest first. The signals of a void upload do not count."""
    return records(
        connection,
        f"""SELECT alarm_id AS id, part, characteristic, flank, machine,
                   version AS baseline_version, rules, points, batch, serial, first_at, last_at,
                   cause, action, actor AS acknowledged_by, happened_at AS acknowledged_at,
                   coalesce(last_upload > event_id, false) AS continues
            FROM (SELECT alarm_id, baseline_id, list_sort(list(DISTINCT rule)) AS rules,
                         count(DISTINCT point_id) AS points, max(upload_id) AS last_upload,
                         arg_min(batch, (measured_at, point_id)) AS batch,
                         arg_min(serial, (measured_at, point_id)) AS serial,
                         min(measured_at) AS first_at, max(measured_at) AS last_at
                  FROM signals WHERE {NOT_VOID} GROUP BY alarm_id, baseline_id)
            JOIN baselines USING (baseline_id)
            LEFT JOIN (FROM acknowledgements JOIN events USING (event_id)) USING (alarm_id)
            WHERE part = coalesce(?, part) AND (NOT ? OR event_id IS NULL)
            ORDER BY alarm_id DESC""",
        [part, only_open],
    )


def next_alarm_id(connection: Connection) -> int:
    return scalar(connection, "SELECT coalesce(max(alarm_id), 0) + 1 FROM signals")


def signals_at(connection: Connection, baseline_id: int, points: Array) -> pd.DataFrame:
    return query(
        connection,
        f"""SELECT alarm_id, point_id FROM signals WHERE baseline_id = {baseline_id}
            AND {among("point_id", points)} AND {NOT_VOID}""",
    )


def save_signals(connection: Connection, signals: pd.DataFrame) -> None:
    append(connection, "signals", dict(signals.items()))


def save_acknowledgement(
    connection: Connection, alarm_id: int, cause: str, action: str, actor: str
) -> None:
    detail = {"alarm": alarm_id, "cause": cause, "action": action}
    event_id = audit.record(connection, actor, "acknowledgement", detail)
    row = [alarm_id, event_id, cause, action]
    connection.execute("INSERT INTO acknowledgements VALUES (?, ?, ?, ?)", row)
