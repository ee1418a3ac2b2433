"""A characteristic through time: one point a gear, from its present check."""

from typing import Any

import numpy as np
import pandas as pd

from acceptance.limits import Limit
from schemas.characteristics import display_order
from schemas.units import WORD, scale
from storage.database import Connection
from storage.frames import among, query, records
from storage.gears import batch_ids, current_verdicts
from storage.judgements import load_limits


def list_series(connection: Connection, part: str | None = None) -> list[dict[str, Any]]:
    """Each part, characteristic and flank that has numbers to plot."""
    rows = records(
        connection,
        """SELECT DISTINCT part, characteristic, flank FROM limits
           WHERE part = coalesce(?, part) AND (definition ->> 'unit') != ?""",
        [part, WORD],
    )
    return sorted(rows, key=lambda r: (r["part"], display_order(r["characteristic"]), r["flank"]))


def load_series(
    connection: Connection, part: str, characteristic: str, flank: str
) -> tuple[pd.DataFrame, Limit | None]:
    """The points in order of time, and the limit of the latest, in whose unit `value` is."""
    batches = batch_ids(connection, part)
    sql = "SELECT limit_id FROM limits WHERE part = ? AND characteristic = ? AND flank = ?"
    limits = load_limits(connection, query(connection, sql, [part, characteristic, flank]).limit_id)
    points = query(
        connection,
        f"""SELECT gear_id, batch, serial, c.measured_at, value, reason, limit_id, machine, operator
            FROM (FROM checks WHERE {among("batch_id", batches)} AND {among("limit_id", limits)}) c
            JOIN {current_verdicts(batches)} USING (event_id, batch_id, gear_id)
            JOIN (FROM gears WHERE {among("batch_id", batches)}) USING (batch_id, gear_id)
            JOIN batches USING (batch_id) JOIN stations USING (station_id)
            ORDER BY c.measured_at, gear_id""",
    )
    if points.empty:
        return points, None
    limit = limits[points.limit_id.iloc[-1]]
    return points.assign(value=points.value.to_numpy(np.float64) / scale(limit.unit)), limit
