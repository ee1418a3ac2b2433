"""Checks and verdicts, in and out."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from acceptance.parts.limits import Limit
from acceptance.verdicts.gears import Verdicts
from acceptance.verdicts.outcomes import Reason
from schemas.characteristics import display_order
from schemas.columns import Array, categorical, sort_key
from storage.database import Connection
from storage.frames import among, append, intern, look_up, query, records
from storage.measurements.gears import batch_ids, current_verdicts
from storage.measurements.readings import station_ids
from storage.measurements.uploads import NOT_VOID
from storage.results.scrap import scrapped
from storage.trail import seals

_VERDICT_COLUMNS = [
    *("batch_id", "gear_id", "revision", "verdict", "missing", "remeasured", "measured_at"),
    *("edition", "has_failed", "unchanged"),
]


def save_judgement(
    connection: Connection, event_id: int, verdicts: Verdicts, unchanged: Array | bool = False
) -> None:
    """`unchanged` marks the gears of which the event told nothing new, so that releases stand."""
    save_checks(connection, event_id, verdicts)
    save_verdicts(connection, event_id, verdicts.gear_table.assign(unchanged=unchanged))


def save_checks(connection: Connection, event_id: int, verdicts: Verdicts) -> None:
    gears, checks = verdicts.gear_table, verdicts.check_table
    gear, limit = checks.gear.to_numpy(), checks.limit.to_numpy()
    # Each limit is one part's, so any gear that it judged tells whose.
    some_gear = np.full(len(verdicts.limits), -1)
    some_gear[limit] = gear
    used = np.flatnonzero(some_gear >= 0)
    own = [verdicts.limits[at] for at in used.tolist()]
    limits = {
        "characteristic": categorical(np.arange(len(own)), [each.name for each in own]),
        "flank": categorical(np.arange(len(own)), [each.flank for each in own]),
        "definition": categorical(np.arange(len(own)), [each.to_json() for each in own]),
        "part": gears.part.array[some_gear[used]],
    }
    limit_ids = np.zeros(len(some_gear), np.int32)
    limit_ids[used] = intern(connection, "limits", "limit_id", limits)
    ids = {
        "event_id": np.full(len(checks), event_id, np.int32),
        "batch_id": gears.batch_id.to_numpy()[gear],
        "gear_id": gears.gear_id.to_numpy()[gear],
        "limit_id": limit_ids[limit],
        "station_id": station_ids(connection, checks),
    }
    by_id = ("gear", "limit", "machine", "operator")
    rest = {name: checks[name].to_numpy() for name in checks if name not in by_id}
    append(connection, "checks", ids | rest)


def save_verdicts(connection: Connection, event_id: int, gears: pd.DataFrame) -> None:
    """With their seals and their batches' new counts; once for an event and a batch."""
    gears = gears.assign(event_id=np.int32(event_id))
    append(connection, "verdicts", {name: gears[name] for name in ("event_id", *_VERDICT_COLUMNS)})
    seals.save_seals(connection, seals.JUDGED, seals.verdict_digests(gears))
    tally(connection, event_id, gears.batch_id.to_numpy())


def tally(connection: Connection, event_id: int, batches: Array) -> None:
    connection.execute(f"INSERT INTO tallies SELECT ?, * FROM {tallies_now(batches)}", [event_id])


def tallies_now(batches: Array) -> str:
    """SQL for these batches' counts, from their gears' present verdicts."""
    return f"""(SELECT batch_id,
            count(*) FILTER (verdict = 'accepted'),
            count(*) FILTER (verdict = 'incomplete'),
            count(*) FILTER (verdict = 'rejected'),
            count(*) FILTER (verdict = 'accepted' AND NOT remeasured),
            min(measured_at), max(measured_at),
            count(*) FILTER (verdict != 'rejected' AND has_failed)
        FROM (FROM batches WHERE {among("batch_id", batches)})
        LEFT JOIN {current_verdicts(batches)} USING (batch_id) GROUP BY batch_id)"""


def load_verdicts(
    connection: Connection,
    part: str | None = None,
    batch: str | None = None,
    serial: str | None = None,
    upload: int | None = None,
) -> Verdicts:
    """The present verdicts, in order of first arrival. `upload` keeps the gears that it named."""
    gears = load_gears(connection, part, batch, serial, upload)
    return with_checks(connection, gears).with_scrap(scrapped(connection, gears))


def with_checks(connection: Connection, gears: pd.DataFrame) -> Verdicts:
    checks = query(
        connection,
        f"""SELECT * REPLACE (coalesce(attempts, 1 + remeasured::INTEGER) AS attempts)
            FROM checks WHERE {among("batch_id", gears.batch_id.to_numpy())}
            AND {among("gear_id", gears.gear_id.to_numpy())}""",
    )
    gear = np.searchsorted(gears.gear_id.to_numpy(), checks.gear_id.to_numpy())
    is_current = checks.event_id.to_numpy() == gears.event_id.to_numpy()[gear]
    checks, gear = checks[is_current], gear[is_current]

    by_id = load_limits(connection, checks.limit_id.to_numpy())
    order = sorted(
        by_id,
        key=lambda i: (display_order(by_id[i].characteristic), by_id[i].flank, by_id[i].section),
    )
    limit = pd.Index(order, dtype="int32").get_indexer(checks.limit_id)
    stations = look_up(connection, "stations", "station_id", checks.station_id.to_numpy())
    checks = checks.drop(columns=["event_id", "batch_id", "gear_id", "limit_id", "station_id"])
    checks = checks.assign(gear=gear, limit=limit, **stations)
    checks = checks.iloc[np.argsort(sort_key(gear, limit), kind="stable")].reset_index(drop=True)
    return Verdicts(gears, checks, [by_id[limit_id] for limit_id in order])


def load_gears(
    connection: Connection,
    part: str | None = None,
    batch: str | None = None,
    serial: str | None = None,
    upload: int | None = None,
) -> pd.DataFrame:
    """The verdicts as they were judged, whatever has been scrapped, without reading any check."""
    batches, chosen = batch_ids(connection, part, batch), "true"
    if upload is not None:
        named = query(
            connection, "SELECT batch_id, gear_id FROM verdicts WHERE event_id = ?", [upload]
        )
        batches = np.intersect1d(batches, named.batch_id)
        chosen = among("gear_id", named.gear_id.to_numpy())
    return gears_in(connection, batches, serial, chosen)


def gears_in(
    connection: Connection, batches: Array, serial: str | None = None, chosen: str = "true"
) -> pd.DataFrame:
    """`chosen` is a further condition, in SQL."""
    return query(
        connection,
        f"""SELECT part, batch, serial, event_id, {", ".join(_VERDICT_COLUMNS)}
            FROM {current_verdicts(batches)} JOIN batches USING (batch_id)
            JOIN (FROM gears WHERE {among("batch_id", batches)}) USING (batch_id, gear_id)
            WHERE serial = coalesce(?, serial) AND {chosen} ORDER BY gear_id""",
        [serial],
    )


def load_limits(connection: Connection, limit_ids: Array) -> dict[int, Limit]:
    sql = f"SELECT limit_id, definition FROM limits WHERE {among('limit_id', pd.unique(limit_ids))}"
    return {row[0]: Limit.from_json(row[1]) for row in connection.execute(sql).fetchall()}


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


def still_named(connection: Connection, gears: pd.DataFrame) -> Array:
    """For each gear, whether an upload that is not void names it."""
    sql = f"""SELECT gear_id FROM verdicts WHERE {among("batch_id", gears.batch_id.to_numpy())}
              AND event_id IN (SELECT upload_id FROM uploads WHERE {NOT_VOID})"""
    return gears.gear_id.isin(query(connection, sql).gear_id).to_numpy()


def with_unjudged_values(connection: Connection, gears: pd.DataFrame) -> Array:
    sql = f"""SELECT gear_id FROM checks WHERE reason = {Reason.NO_LIMIT.value}
              AND {among("batch_id", gears.batch_id.to_numpy())}"""
    return gears.gear_id.isin(query(connection, sql).gear_id).to_numpy()


def with_a_past(connection: Connection, gears: pd.DataFrame) -> Array:
    """For each gear, whether several events judged it, or it has a placeholder or a place."""
    within = among("batch_id", gears.batch_id.to_numpy())
    sql = f"""SELECT gear_id FROM verdicts WHERE {within} GROUP BY gear_id HAVING count(*) > 1
              UNION SELECT gear_id FROM readings WHERE {within} AND feature_id IN (
                  SELECT feature_id FROM features WHERE regexp_matches(characteristic, '^#|@'))"""
    return gears.gear_id.isin(query(connection, sql).gear_id).to_numpy()


def batches_judged_before(connection: Connection, batches: Iterable[int], edition: int) -> Array:
    """Those in which an edition earlier than this one ever judged a gear."""
    sql = (
        f"SELECT DISTINCT batch_id FROM verdicts WHERE {among('batch_id', batches)} AND edition < ?"
    )
    return query(connection, sql, [edition]).batch_id.to_numpy()


def verdicts_of(connection: Connection, named: pd.DataFrame) -> Verdicts:
    """The present verdicts of the gears whose `batch_id` and `gear_id` these are."""
    chosen = among("gear_id", named.gear_id.to_numpy())
    gears = gears_in(connection, named.batch_id.to_numpy(), chosen=chosen)
    return with_checks(connection, gears).with_scrap(scrapped(connection, gears))
