"""Readings, in and out. `gears` is a table with `gear_id` and `batch_id`; `gear` is a row of it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from schemas.columns import Array
from schemas.times import AHEAD, DATE_ONLY, MISSING, NO_OFFSET
from storage.database import Connection
from storage.frames import among, append, intern, look_up, query
from storage.measurements.entries import IS_TYPED
from storage.measurements.uploads import NOT_VOID
from storage.trail import seals

_OWN_COLUMNS = ("line", "measured_at", "tooth", "value")
_OF_THE_TIME = ("timing", "utc_offset")


def station_ids(connection: Connection, rows: pd.DataFrame) -> Array:
    return intern(
        connection, "stations", "station_id", {"machine": rows.machine, "operator": rows.operator}
    )


def save_readings(connection: Connection, gears: pd.DataFrame, readings: pd.DataFrame) -> None:
    gear, features = (
        readings.gear.to_numpy(),
        {name: readings[name] for name in ("characteristic", "flank", "unit", "section", "basis")},
    )
    ids = {
        "upload_id": readings.upload,
        "batch_id": gears.batch_id.to_numpy()[gear],
        "gear_id": gears.gear_id.to_numpy()[gear],
        "feature_id": intern(connection, "features", "feature_id", features),
        "station_id": station_ids(connection, readings),
    }
    rows = ids | {name: readings[name] for name in (*_OWN_COLUMNS, *_OF_THE_TIME)}
    with ThreadPoolExecutor(1) as beside:
        # Hashing releases the interpreter, so it runs beside the insert.
        digests = beside.submit(seals.reading_digests, rows, seals.text_hashes(connection))
        append(connection, "readings", rows)
    seals.save_seals(connection, seals.READINGS, digests.result())


def load_readings(
    connection: Connection, gears: pd.DataFrame, *, void: bool = False
) -> pd.DataFrame:
    """These gears' readings, superseded sets too, as `judge` takes them; or only the void ones."""
    rows = query(
        connection,
        f"""SELECT gear_id, upload_id AS upload, feature_id, station_id, {", ".join(_OWN_COLUMNS)},
                   coalesce(timing, -1)::TINYINT AS timing,
                   coalesce(utc_offset, {NO_OFFSET})::SMALLINT AS utc_offset
            FROM readings WHERE {among("batch_id", gears.batch_id.to_numpy())}
            AND {among("gear_id", gears.gear_id.to_numpy())} AND ({NOT_VOID}) != ?""",
        [void],
    )
    gear = pd.Index(gears.gear_id).get_indexer(rows.pop("gear_id")).astype("int32")
    features = look_up(connection, "features", "feature_id", rows.pop("feature_id").to_numpy())
    stations = look_up(connection, "stations", "station_id", rows.pop("station_id").to_numpy())
    if (rows.timing < 0).any():
        rows["timing"] = rows.timing.where(rows.timing >= 0, _timing_of_format_1(connection, rows))
    return rows.assign(gear=gear, **features, **stations)


def _timing_of_format_1(connection: Connection, rows: pd.DataFrame) -> Array:
    """Format 1 kept no flags. It gave a reading with no time that of the moment of storing."""
    uploads = query(
        connection,
        f"""SELECT upload_id, date_trunc('second', happened_at) AS began,
                   happened_at + to_seconds(2 + readings // 50000) AS ended,
                   upload_id IN (SELECT upload_id FROM upload_files WHERE {IS_TYPED}) AS is_typed
            FROM uploads JOIN events ON event_id = upload_id
            WHERE {among("upload_id", rows.upload.to_numpy())}""",
    )
    own = uploads.set_index("upload_id").reindex(rows.upload)
    time = rows.measured_at.to_numpy()
    conditions = {
        0: own.is_typed.to_numpy(bool),
        AHEAD: time > own.ended.to_numpy(),
        MISSING: time >= own.began.to_numpy(),
        DATE_ONLY: time == time.astype("datetime64[D]"),
    }
    return np.select(list(conditions.values()), list(conditions), 0).astype(np.int8)


def readings_by_name(connection: Connection, upload: int) -> pd.DataFrame:
    """One upload's readings with all their texts, as far as the small tables still give them."""
    return query(
        connection,
        """FROM readings JOIN gears USING (gear_id, batch_id) JOIN batches USING (batch_id)
           JOIN features USING (feature_id) JOIN stations USING (station_id) WHERE upload_id = ?""",
        [upload],
    )
