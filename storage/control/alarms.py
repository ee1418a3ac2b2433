"""Signals, the alarms that they make up, and acknowledgements."""

from datetime import datetime
from typing import Any

import pandas as pd

from storage.frames import append, query, records, scalar
from storage.measurements.uploads import NOT_VOID
from storage.migrations import Connection
from storage.trail import audit

_LIVE = f"""(FROM signals s ANTI JOIN withdrawn_signals w
            ON (s.alarm_id, s.point_id, s.rule) = (w.alarm_id, w.point_id, w.rule)
            AND s.upload_id < w.event_id WHERE {NOT_VOID})"""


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
                  FROM {_LIVE} GROUP BY alarm_id, baseline_id)
            JOIN baselines USING (baseline_id)
            LEFT JOIN (FROM acknowledgements JOIN events USING (event_id)) USING (alarm_id)
            WHERE part = coalesce(?, part) AND (NOT ? OR event_id IS NULL)
            ORDER BY alarm_id DESC""",
        [part, only_open],
    )


def next_alarm_id(connection: Connection) -> int:
    return scalar(connection, "SELECT coalesce(max(alarm_id), 0) + 1 FROM signals")


def alarms_signalled_by(connection: Connection, event_id: int) -> set[int]:
    sql = "SELECT DISTINCT alarm_id FROM signals WHERE upload_id = ?"
    return {alarm_id for (alarm_id,) in connection.execute(sql, [event_id]).fetchall()}


def live_signals(connection: Connection, baseline_id: int, since: datetime) -> pd.DataFrame:
    """All of each alarm that has any from this time on."""
    return query(
        connection,
        f"""SELECT alarm_id, point_id, rule, measured_at,
                   alarm_id IN (SELECT alarm_id FROM acknowledgements) AS is_closed
            FROM {_LIVE} WHERE baseline_id = ?
            QUALIFY max(measured_at) OVER (PARTITION BY alarm_id) >= ?""",
        [baseline_id, since],
    )


def save_signals(connection: Connection, new: pd.DataFrame, withdrawn: pd.DataFrame) -> None:
    for table, rows in (("signals", new), ("withdrawn_signals", withdrawn)):
        if len(rows):
            append(connection, table, dict(rows.items()))


def save_acknowledgement(
    connection: Connection, alarm_id: int, cause: str, action: str, actor: str
) -> None:
    detail = {"alarm": alarm_id, "cause": cause, "action": action}
    event_id = audit.record(connection, actor, "acknowledgement", detail)
    row = [alarm_id, event_id, cause, action]
    connection.execute("INSERT INTO acknowledgements VALUES (?, ?, ?, ?)", row)
