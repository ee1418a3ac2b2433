"""Gears' ids, and the part revision that each is held to."""

import numpy as np
import pandas as pd
import pyarrow as pa

from acceptance.parts import editions
from acceptance.parts.specification import Specification
from acceptance.verdicts.outcomes import VERDICTS
from schemas.columns import Array, categorical, codes, number_groups, positions_among
from storage.database import Connection
from storage.frames import among, append, as_table, intern, next_ids, query, scalar
from storage.setup.catalogue import current_parts, part_revision

_READINGS_A_PORTION = 200_000
_STATES = ("", *VERDICTS)


def batch_ids(connection: Connection, part: str | None = None, batch: str | None = None) -> Array:
    sql = (
        "SELECT batch_id FROM batches WHERE part = coalesce(?, part) AND batch = coalesce(?, batch)"
    )
    return query(connection, sql, [part, batch]).batch_id.to_numpy()


def in_portions(connection: Connection, batches: Array) -> list[Array]:
    """Whole batches, as many at a time as fit in little memory."""
    sql = f"SELECT batch_id, count(*) AS n FROM readings WHERE {among('batch_id', batches)}"
    batches = np.unique(batches)
    sizes = query(connection, f"{sql} GROUP BY 1").set_index("batch_id").n
    portion = sizes.reindex(batches, fill_value=0).cumsum().to_numpy() // _READINGS_A_PORTION
    return [batches[portion == each] for each in np.unique(portion)]


def current_verdicts(batches: Array) -> str:
    """SQL for the present verdict of each gear in these batches."""
    return f"""(SELECT * FROM (
        SELECT * FROM verdicts WHERE {among("batch_id", batches)}
        QUALIFY event_id = max(event_id) OVER (PARTITION BY gear_id)
    ) WHERE verdict IS NOT NULL)"""


def register_gears(connection: Connection, named: pd.DataFrame) -> pd.DataFrame:
    """Add `batch_id`, `gear_id`, `is_new`, `revision` and `was`, the present verdict.

    The last two are 0 and "" for a gear with no verdict.
    """
    batch_id = intern(connection, "batches", "batch_id", {"part": named.part, "batch": named.batch})
    serial = pa.array(named.serial).cast(pa.string())
    gear_id, revision = np.zeros(len(named), np.int32), np.zeros(len(named), np.int32)
    was, position = np.zeros(len(named), np.int8), np.arange(len(named))
    with as_table(connection, {"position": position, "batch_id": batch_id, "serial": serial}):
        known = connection.execute(
            f"""SELECT position, gear_id FROM incoming
                JOIN (FROM gears WHERE {among("batch_id", batch_id)}) USING (batch_id, serial)"""
        ).fetchnumpy()
    gear_id[known["position"]] = known["gear_id"]
    if not (is_new := gear_id == 0).all():
        judged = query(
            connection,
            f"""SELECT gear_id, revision, verdict FROM {current_verdicts(batch_id)}
                WHERE {among("gear_id", known["gear_id"])}""",
        )
        at = known["position"][pd.Index(known["gear_id"]).get_indexer(judged.gear_id)]
        revision[at], was[at] = judged.revision, positions_among(judged.verdict, _STATES)
    gear_id[is_new] = next_ids(connection, "gears", "gear_id", is_new.sum())
    new_gears = {
        "gear_id": gear_id[is_new],
        "batch_id": batch_id[is_new],
        "serial": serial.filter(is_new),
    }
    append(connection, "gears", new_gears)
    ids = {"batch_id": batch_id, "gear_id": gear_id}
    return named.assign(**ids, is_new=is_new, revision=revision, was=categorical(was, _STATES))


def specifications_of(
    connection: Connection, gears: pd.DataFrame
) -> tuple[Array, list[Specification], int]:
    """Each gear's position in a list of specifications, that list, and how many are outdated.

    A gear stays under its `revision`, so that a changed part alters no verdict unasked. A gear
    whose revision is 0 takes the newest. Where `gears` has `edition`, those rules hold.
    """
    part = gears.part.astype("category")
    newest = current_parts(connection, part.cat.categories.tolist())
    newest_revision = np.array(
        [newest[p].revision if p in newest else 0 for p in part.cat.categories]
    )
    newest_revision = newest_revision[codes(part)]
    revision = np.where(gears.revision == 0, newest_revision, gears.revision)
    edition = np.asarray(gears.get("edition", np.full(len(gears), editions.PRESENT)))
    held_to, first_rows = number_groups(codes(part), revision, edition)
    specifications = [
        newest[part.iloc[row]]
        if revision[row] == newest_revision[row] and edition[row] == editions.PRESENT
        else part_revision(connection, part.iloc[row], int(revision[row]), int(edition[row]))
        for row in first_rows
    ]
    return held_to, specifications, int(np.count_nonzero(revision != newest_revision))


def find_gear(connection: Connection, part: str, batch: str, serial: str) -> pd.DataFrame:
    """One row of names and ids, even if every upload that named the gear is void; or none."""
    return query(
        connection,
        """SELECT part, batch, serial, batch_id, gear_id FROM batches JOIN gears USING (batch_id)
           WHERE part = ? AND batch = ? AND serial = ?""",
        [part, batch, serial],
    )


def last_gear_id(connection: Connection) -> int:
    return scalar(connection, "SELECT max(gear_id) FROM gears")
