"""The uploads that were typed by hand."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from storage.database import Connection
from storage.frames import among, records
from storage.measurements.gears import current_verdicts
from storage.measurements.uploads import NOT_VOID

# SQL for a row of `upload_files` that holds an entry.
IS_TYPED = "name GLOB 'entry-????????-??????.csv'"


class Entry(NamedTuple):
    """The results of one gear that someone typed and sent together."""

    upload: int
    at: datetime
    is_void: bool
    part: str
    batch: str
    serial: str
    verdict: str | None  # the gear's present one
    readings: list[dict[str, Any]]  # characteristic, unit and scaled value


def load_entries(
    connection: Connection, actor: str | None, since: datetime, most: int
) -> list[Entry]:
    """Load the last entries, newest first: the `actor`'s, or else everyone's."""
    rows = connection.execute(
        f"""SELECT upload_id FROM upload_files JOIN events ON event_id = upload_id
            WHERE {IS_TYPED} AND actor = coalesce(?, actor) AND happened_at >= ?
            AND upload_id IN (SELECT upload_id FROM uploads WHERE gears = 1)
            ORDER BY 1 DESC LIMIT ?""",
        [actor, since, most],
    ).fetchall()
    uploads = [upload for (upload,) in rows]
    sql = f"SELECT DISTINCT batch_id FROM tallies WHERE {among('event_id', uploads)}"
    batches = np.array([batch for (batch,) in connection.execute(sql).fetchall()])
    within = among("batch_id", batches)
    entries = records(
        connection,
        f"""SELECT upload_id AS upload, happened_at AS "at", NOT ({NOT_VOID}) AS is_void,
                   part, batch, serial, verdict::VARCHAR AS verdict,
                   list({{'characteristic': characteristic, 'unit': unit, 'value': value}}
                        ORDER BY line) AS readings
            FROM (FROM readings WHERE {within} AND {among("upload_id", uploads)})
            JOIN (FROM gears WHERE {within}) USING (batch_id, gear_id)
            JOIN batches USING (batch_id) JOIN features USING (feature_id)
            JOIN events ON events.event_id = upload_id
            LEFT JOIN {current_verdicts(batches)} USING (gear_id)
            GROUP BY ALL ORDER BY upload_id DESC""",
    )
    return [Entry(**entry) for entry in entries]
