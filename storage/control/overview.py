"""Yield and causes of rejection, from the batches' counts."""

from collections import Counter
from datetime import timedelta

import pandas as pd

from acceptance.verdicts.outcomes import FAIL, has_result
from storage.database import Connection
from storage.frames import among, query, scalar
from storage.measurements.gears import current_verdicts
from storage.results.verdicts import load_limits

RECENT_DAYS = 30


def first_pass_yield(connection: Connection, days: int = 90) -> pd.DataFrame:
    """Count the finished gears, and those right first time, in the last `days` of production.

    The columns are `day`, `gears` and `first_pass`. A batch counts on the day it was last measured.
    """
    return query(
        connection,
        """SELECT last_measured_at::DATE AS day, sum(accepted + rejected)::INTEGER AS gears,
                  sum(first_pass)::INTEGER AS first_pass
           FROM current_tallies WHERE accepted + rejected > 0
           GROUP BY day QUALIFY day > max(day) OVER () - ?::INTEGER ORDER BY day""",
        [days],
    )


def reject_causes(connection: Connection) -> list[tuple[str, int]]:
    """Count the gears rejected for each characteristic in recent production, most first."""
    latest = scalar(connection, "SELECT max(last_measured_at) FROM current_tallies")
    if latest is None:
        return []
    sql = "SELECT batch_id FROM current_tallies WHERE rejected > 0 AND last_measured_at >= ?"
    since = latest - timedelta(days=RECENT_DAYS)
    batches = query(connection, sql, [since]).batch_id.to_numpy()
    checks = query(
        connection,
        f"""SELECT gear_id, limit_id, reason FROM (FROM checks WHERE {among("batch_id", batches)})
            JOIN {current_verdicts(batches)} USING (event_id, gear_id)
            WHERE verdict = 'rejected'""",
    )
    failed = checks[has_result(checks.reason.to_numpy(), FAIL)]
    limits = load_limits(connection, failed.limit_id.to_numpy())
    causes = {limit_id: limit.characteristic for limit_id, limit in limits.items() if limit.decides}
    with_cause = failed.assign(cause=failed.limit_id.map(causes)).dropna()
    once_a_gear = with_cause.drop_duplicates(["gear_id", "cause"])
    return Counter(once_a_gear.cause).most_common()


def last_changes(connection: Connection) -> dict[str, int]:
    """Find each part's last event that changed its definition or its record of tool changes."""
    sql = """SELECT try_cast(detail AS JSON) ->> 'part', max(event_id) FROM events
             WHERE kind IN ('part_revision', 'tool_change', 'set_up', 'change_withdrawn')
             GROUP BY 1"""
    return dict(connection.execute(sql).fetchall())
