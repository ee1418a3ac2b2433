"""All that was ever recorded of a gear or a batch."""

from typing import Any

import pandas as pd

from acceptance.judging.judge import Judgement, judge
from schemas.columns import Array
from storage.database import Connection
from storage.frames import among, records
from storage.gears import specifications_of
from storage.readings import load_readings
from storage.trail import load_trail


def judge_stored(connection: Connection, gears: pd.DataFrame) -> Judgement:
    """Judges `load_gears`' gears again, each by its `revision` and `edition`."""
    held_to, specifications, _ = specifications_of(connection, gears)
    readings = load_readings(connection, gears)
    trail = load_trail(connection, gears, readings)
    return judge(gears.assign(held_to=held_to), readings, specifications, trail)


def marked_readings(judgement: Judgement) -> pd.DataFrame:
    """With `superseded` for the readings on which no verdict rests."""
    return judgement.readings.assign(superseded=~judgement.counted)


def verdict_history(connection: Connection, batch_id: int, gear_id: int) -> list[dict[str, Any]]:
    """Each time that the gear was judged, newest first, with the act that caused it."""
    return records(
        connection,
        """SELECT event_id, happened_at, actor, kind, revision, edition,
                  verdict::VARCHAR AS verdict, try_cast(detail AS JSON) ->> 'reason' AS reason
           FROM verdicts JOIN events USING (event_id)
           WHERE batch_id = ? AND gear_id = ? ORDER BY event_id DESC""",
        [batch_id, gear_id],
    )


def load_uploads(connection: Connection, batches: Array | None = None) -> list[dict[str, Any]]:
    """Every upload, or those that named a gear of these batches; void ones too."""
    chosen = "true"
    if batches is not None:
        chosen = f"upload_id IN (SELECT event_id FROM tallies WHERE {among('batch_id', batches)})"
    return records(
        connection,
        f"""SELECT upload_id AS upload, files, format, readings, gears,
                   e.happened_at AS uploaded_at, e.actor AS uploaded_by,
                   v.detail ->> 'reason' AS void_reason
            FROM uploads JOIN events e ON e.event_id = upload_id
            JOIN (SELECT upload_id, list({{'name': name, 'sha256': sha256}} ORDER BY rowid) AS files
                  FROM upload_files WHERE {chosen} GROUP BY upload_id) USING (upload_id)
            LEFT JOIN (FROM voids JOIN events USING (event_id)) v USING (upload_id)
            ORDER BY upload_id""",
    )
