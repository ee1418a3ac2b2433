"""What judging needs of the audit trail: arrivals, settlements and explained names."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from acceptance.judging.trail import Arrival, Settlement, Trail
from storage.database import Connection
from storage.frames import among, append, records
from storage.measurements.traces import for_judging
from storage.measurements.uploads import NOT_VOID
from storage.trail import audit


def load_trail(connection: Connection, gears: pd.DataFrame, readings: pd.DataFrame) -> Trail:
    """For `readings`, as `load_readings` gives them for `gears`."""
    if readings.empty:
        return Trail()
    uploads = readings.upload.unique()
    arrivals = connection.execute(
        f"""SELECT upload_id, happened_at, coalesce(grown_from, upload_id), readings,
                   arg_min(sha256, upload_files.rowid), format
            FROM uploads JOIN events ON event_id = upload_id JOIN upload_files USING (upload_id)
            WHERE {among("upload_id", uploads)} GROUP BY ALL"""
    ).fetchall()
    sql = f"SELECT explains FROM uploads WHERE explains IS NOT NULL AND {NOT_VOID}"
    explained = {
        (upload, name)
        for (text,) in connection.execute(sql).fetchall()
        for upload, name in json.loads(text)
    }
    position = pd.Index(gears.gear_id)
    sql = f"FROM settlements WHERE {among('gear_id', gears.gear_id.to_numpy())}"
    return Trail(
        {upload: Arrival(*arrival) for upload, *arrival in arrivals},
        [
            Settlement(event, position.get_loc(gear_id), *rest)
            for event, gear_id, *rest in connection.execute(sql).fetchall()
        ],
        {each for each in explained if each[0] in uploads},
        for_judging(connection, gears),
    )


def save_settlements(
    connection: Connection,
    gears: pd.DataFrame,
    chosen: Sequence[Settlement],
    detail: dict[str, Any],
    actor: str,
) -> int:
    """Records the act, and returns its event."""
    sets = pd.DataFrame(chosen).drop(columns="event")
    sets = sets.assign(gear=gears.gear_id.to_numpy()[sets.gear])
    sets = sets.rename(columns={"gear": "gear_id", "upload": "upload_id"})
    event_id = audit.record(
        connection, actor, "settlement", detail | {"sets": sets.to_dict("records")}
    )
    append(connection, "settlements", dict(sets.assign(event_id=event_id).items()))
    return event_id


def load_settlements(connection: Connection, gears: pd.DataFrame) -> list[dict[str, Any]]:
    """Each act on each of these gears, oldest first. One lapses when its upload is void."""
    return records(
        connection,
        f"""SELECT event_id, serial, happened_at, actor, detail ->> 'reason' AS reason,
                   characteristics, uploads, lapsed
            FROM (SELECT event_id, gear_id, NOT bool_or({NOT_VOID}) AS lapsed,
                         list_sort(list(DISTINCT characteristic)) AS characteristics,
                         list_sort(list(DISTINCT upload_id)) AS uploads
                  FROM settlements WHERE {among("gear_id", gears.gear_id.to_numpy())} GROUP BY ALL)
            JOIN gears USING (gear_id) JOIN events USING (event_id) ORDER BY event_id, gear_id""",
    )
