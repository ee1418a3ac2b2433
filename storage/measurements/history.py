"""What judging needs of the audit trail: arrivals, void readings, and what people have said."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from acceptance.judging.trail import Arrival, Ordering, Rework, Settlement, Trail
from acceptance.parts import editions
from schemas.columns import Array
from storage.database import Connection
from storage.frames import among, append, records
from storage.measurements.readings import load_readings
from storage.measurements.traces import for_judging
from storage.measurements.uploads import NOT_VOID
from storage.trail import audit

# Format 2 stored the settling of an upload as that of its gears, one by one. Where the event shows
# that it was of an upload, today's rules take only the order from it.
_WAS_OF_AN_UPLOAD = """coalesce((try_cast(detail AS JSON) ->> 'as_history') = 'true'
    OR (try_cast(detail AS JSON) ->> 'serial') IS NULL, false)"""


def load_trail(connection: Connection, gears: pd.DataFrame, readings: pd.DataFrame) -> Trail:
    """Load the trail for `readings`, as `load_readings` gives them for `gears`."""
    if gears.empty:
        return Trail()
    has_voids, has_settlements, has_orderings, has_reworks = _which_acts_exist(connection)
    voided = load_readings(connection, gears, void=True) if has_voids else None
    uploads = np.union1d(readings.upload.unique(), [] if voided is None else voided.upload.unique())
    uploads = uploads.astype(np.int64)
    settlements, older_orderings = _settlements(connection, gears) if has_settlements else ([], [])
    orderings = _orderings(connection, gears) if has_orderings else []
    return Trail(
        arrivals=_arrivals(connection, uploads),
        settlements=settlements,
        explained=_explained(connection, uploads),
        traces=for_judging(connection, gears),
        orderings=[*older_orderings, *orderings],
        reworks=load_reworks(connection, gears) if has_reworks else [],
        voided=voided,
    )


def _which_acts_exist(connection: Connection) -> tuple[bool, ...]:
    """Many stores have none of them, and one question costs less than four."""
    tables = ("voids", "settlements", "orderings", "reworks")
    questions = ", ".join(f"EXISTS (FROM {table})" for table in tables)
    return connection.execute(f"SELECT {questions}").fetchall()[0]


def _arrivals(connection: Connection, uploads: Array) -> dict[int, Arrival]:
    rows = connection.execute(
        f"""SELECT upload_id, written_again, happened_at, coalesce(grown_from, upload_id), readings,
                   arg_min(sha256, upload_files.rowid), format, arg_min(name, upload_files.rowid),
                   place
            FROM uploads JOIN events ON event_id = coalesce(place, upload_id)
            JOIN upload_files USING (upload_id) WHERE {among("upload_id", uploads)} GROUP BY ALL"""
    ).fetchall()
    return {
        upload: Arrival._make([*facts, dict(json.loads(written_again or "[]"))])
        for upload, written_again, *facts in rows
    }


def _explained(connection: Connection, uploads: Array) -> set[tuple[int, str]]:
    sql = f"SELECT explains FROM uploads WHERE explains IS NOT NULL AND {NOT_VOID}"
    return {
        (upload, name)
        for (text,) in connection.execute(sql).fetchall()
        for upload, name in json.loads(text)
        if upload in uploads
    }


def _settlements(
    connection: Connection, gears: pd.DataFrame
) -> tuple[list[Settlement], list[Ordering]]:
    """The sets that engineers chose, and the orders that format 2 stored as such choices."""
    rows = connection.execute(
        f"""SELECT event_id, gear_id, upload_id, line, characteristic, flank, {_WAS_OF_AN_UPLOAD},
                   try_cast(try_cast(detail AS JSON) ->> 'upload' AS INTEGER),
                   (try_cast(detail AS JSON) ->> 'as_history') = 'true'
            FROM settlements JOIN events USING (event_id)
            WHERE {among("gear_id", gears.gear_id.to_numpy())} ORDER BY event_id"""
    ).fetchall()
    position = pd.Index(gears.gear_id)
    edition = np.asarray(gears.get("edition", np.full(len(gears), editions.PRESENT)))
    settlements = []
    orderings = []
    for event, gear_id, *chosen, was_of_an_upload, upload, as_history in rows:
        gear = position.get_loc(gear_id)
        if was_of_an_upload and editions.rules_of(edition[gear]).heeds_orderings:
            orderings.append(Ordering(event, upload, np.array([gear]), as_history))
        else:
            settlements.append(Settlement(event, gear, *chosen))
    return settlements, orderings


def _orderings(connection: Connection, gears: pd.DataFrame) -> list[Ordering]:
    batch_of_gear = gears.batch_id.to_numpy()
    sql = f"""SELECT event_id, upload_id, list(batch_id), as_history FROM orderings
              WHERE {among("batch_id", batch_of_gear)} GROUP BY ALL ORDER BY event_id"""
    return [
        Ordering(event, upload, np.flatnonzero(np.isin(batch_of_gear, batches)), as_history)
        for event, upload, batches, as_history in connection.execute(sql).fetchall()
    ]


def load_reworks(connection: Connection, gears: pd.DataFrame) -> list[Rework]:
    sql = f"FROM reworks WHERE {among('batch_id', gears.batch_id.to_numpy())} ORDER BY event_id"
    reworks = []
    for event, batch_id, gear_id, touches in connection.execute(sql).fetchall():
        is_named = gears.batch_id == batch_id if gear_id is None else gears.gear_id == gear_id
        reworks.append(Rework(event, np.flatnonzero(is_named), touches))
    return reworks


def save_ordering(
    connection: Connection, batches: Array, detail: dict[str, Any], actor: str
) -> int:
    """Record the settling of an upload, and return its event.

    `detail` has the `upload`, and whether it is settled `as_history`.
    """
    batch_ids = np.unique(batches).tolist()
    event_id = audit.record(connection, actor, "settlement", detail | {"batch_ids": batch_ids})
    connection.execute(
        "INSERT INTO orderings SELECT ?, ?, unnest(?), ?",
        [event_id, detail["upload"], batch_ids, detail["as_history"]],
    )
    return event_id


def save_rework(connection: Connection, detail: dict[str, Any], actor: str) -> int:
    """Record what a rework touches, and return its event.

    `detail` has `batch_id`, `gear_id` and `touches`.
    """
    event_id = audit.record(connection, actor, "rework", detail)
    connection.execute(
        "INSERT INTO reworks VALUES (?, ?, ?, ?)",
        [event_id, detail["batch_id"], detail["gear_id"], detail["touches"]],
    )
    return event_id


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
    these = among("gear_id", gears.gear_id.to_numpy())
    within = among("batch_id", gears.batch_id.to_numpy())
    # The settling of an upload concerns the gears that it judged again.
    ordered = f"""SELECT event_id, gear_id, upload_id, characteristic
                  FROM orderings JOIN (FROM verdicts WHERE {within}) USING (event_id, batch_id)
                  LEFT JOIN (FROM checks WHERE {within} AND settled) USING (event_id, gear_id)
                  LEFT JOIN limits USING (limit_id)"""
    acts = f"SELECT event_id, gear_id, upload_id, characteristic FROM settlements UNION {ordered}"
    return records(
        connection,
        f"""SELECT event_id, serial, happened_at, actor, detail ->> 'reason' AS reason,
                   characteristics, uploads, lapsed,
                   event_id IN (SELECT event_id FROM orderings) AS gives_order,
                   event_id IN (SELECT event_id FROM orderings WHERE as_history) AS as_history
            FROM (SELECT event_id, gear_id, NOT bool_or({NOT_VOID}) AS lapsed,
                         list_sort(list_distinct(list(characteristic))) AS characteristics,
                         list_sort(list(DISTINCT upload_id)) AS uploads
                  FROM ({acts}) WHERE {these} GROUP BY ALL)
            JOIN gears USING (gear_id) JOIN events USING (event_id) ORDER BY event_id, gear_id""",
    )
