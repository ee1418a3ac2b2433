"""Gears' ids, and the part revision that each is held to."""

import numpy as np
import pandas as pd
import pyarrow as pa

from acceptance.parts import editions
from acceptance.parts.specification import Specification
from acceptance.verdicts.outcomes import VERDICTS
from schemas.columns import Array, Positions, categorical, codes, number_groups, positions_among
from schemas.frames.gears import Gears, StoredGears
from storage.database import Connection
from storage.frames import among, append, as_table, intern, next_ids, query, scalar
from storage.setup.catalogue import current_parts, part_revision

_READINGS_A_PORTION = 200_000
_STATES = ("", *VERDICTS)  # the first is that of a gear with no verdict


def batch_ids(connection: Connection, part: str | None = None, batch: str | None = None) -> Array:
    """Look up the ids of the batches of this part and name; None stands for any."""
    sql = """SELECT batch_id FROM batches
             WHERE part = coalesce(?, part) AND batch = coalesce(?, batch)"""
    return query(connection, sql, [part, batch]).batch_id.to_numpy()


def in_portions(connection: Connection, batches: Array) -> list[Array]:
    """Split batches' ids into portions whose readings fit in little memory."""
    batches = np.unique(batches)
    sql = f"""SELECT batch_id, count(*) AS readings FROM readings
              WHERE {among("batch_id", batches)} GROUP BY 1"""
    sizes = query(connection, sql).set_index("batch_id").readings
    readings_so_far = sizes.reindex(batches, fill_value=0).cumsum().to_numpy()
    portion_of_batch = readings_so_far // _READINGS_A_PORTION
    return [batches[portion_of_batch == portion] for portion in np.unique(portion_of_batch)]


def current_verdicts(batches: Array) -> str:
    """Write SQL for the present verdict of each gear in these batches."""
    return f"""(SELECT * FROM (
        SELECT * FROM verdicts WHERE {among("batch_id", batches)}
        QUALIFY event_id = max(event_id) OVER (PARTITION BY gear_id)
    ) WHERE verdict IS NOT NULL)"""


def register_gears(connection: Connection, gears: Gears) -> StoredGears:
    """Find the gears in the store, and add those that are new.

    The table gains `batch_id`, `gear_id`, `is_new`, `revision` and `was`, the present verdict.
    The last two are 0 and "" for a gear with no verdict.
    """
    batch_id = intern(connection, "batches", "batch_id", {"part": gears.part, "batch": gears.batch})
    serial = pa.array(gears.serial).cast(pa.string())
    gear_id = _known_gear_ids(connection, batch_id, serial)
    revision, was = _present_states(connection, batch_id, gear_id)
    is_new = gear_id == 0
    if is_new.any():
        gear_id[is_new] = next_ids(connection, "gears", "gear_id", is_new.sum())
        new_gears = {
            "gear_id": gear_id[is_new],
            "batch_id": batch_id[is_new],
            "serial": serial.filter(is_new),
        }
        append(connection, "gears", new_gears)
    return gears.assign(
        batch_id=batch_id,
        gear_id=gear_id,
        is_new=is_new,
        revision=revision,
        was=categorical(was, _STATES),
    )


def _known_gear_ids(connection: Connection, batch_id: Array, serial: pa.Array) -> Array:
    """Look up each gear's id. It is 0 where the store lacks the gear."""
    incoming = {"position": np.arange(len(batch_id)), "batch_id": batch_id, "serial": serial}
    with as_table(connection, incoming):
        known = connection.execute(
            f"""SELECT position, gear_id FROM incoming
                JOIN (FROM gears WHERE {among("batch_id", batch_id)}) USING (batch_id, serial)"""
        ).fetchnumpy()
    gear_id = np.zeros(len(batch_id), np.int32)
    gear_id[known["position"]] = known["gear_id"]
    return gear_id


def _present_states(connection: Connection, batch_id: Array, gear_id: Array) -> tuple[Array, Array]:
    """Look up each gear's revision, and the position of its verdict in `_STATES`."""
    revision = np.zeros(len(gear_id), np.int32)
    state = np.zeros(len(gear_id), np.int8)
    known = np.flatnonzero(gear_id)
    if len(known):
        judged = query(
            connection,
            f"""SELECT gear_id, revision, verdict FROM {current_verdicts(batch_id)}
                WHERE {among("gear_id", gear_id[known])}""",
        )
        rows = known[pd.Index(gear_id[known]).get_indexer(pd.Index(judged.gear_id))]
        revision[rows] = judged.revision
        state[rows] = positions_among(judged.verdict, _STATES)
    return revision, state


def editions_of(gears: Gears) -> Array:
    """Give each gear's `edition` of the rules, or today's if the table has no such column."""
    if "edition" in gears:
        return gears.edition.to_numpy()
    return np.full(len(gears), editions.PRESENT)


def specifications_of(
    connection: Connection, gears: Gears
) -> tuple[Positions, list[Specification], int]:
    """Give each gear's position in a list of specifications, that list, and how many are outdated.

    A gear stays under its `revision`, so that a changed part alters no verdict unasked. A gear
    whose revision is 0 takes the newest. Where `gears` has `edition`, those rules hold.
    """
    part = gears.part.astype("category")
    part_names = part.cat.categories.tolist()
    newest = current_parts(connection, part_names)
    newest_of_part = np.array(
        [newest[name].revision if name in newest else 0 for name in part_names]
    )
    newest_revision = newest_of_part[codes(part)]
    revision = np.where(gears.revision == 0, newest_revision, gears.revision)
    is_outdated = revision != newest_revision
    edition = editions_of(gears)

    held_to, first_rows = number_groups(codes(part), revision, edition)
    specifications = []
    for row in first_rows.tolist():
        name = part.iloc[row]
        if is_outdated[row] or edition[row] != editions.PRESENT:
            specification = part_revision(connection, name, int(revision[row]), int(edition[row]))
        else:
            specification = newest[name]
        specifications.append(specification)
    return held_to, specifications, int(np.count_nonzero(is_outdated))


def find_gear(connection: Connection, part: str, batch: str, serial: str) -> StoredGears:
    """Look up one gear's names and ids, even if every upload that named it is void.

    The table is empty if there is no such gear.
    """
    return query(
        connection,
        """SELECT part, batch, serial, batch_id, gear_id FROM batches JOIN gears USING (batch_id)
           WHERE part = ? AND batch = ? AND serial = ?""",
        [part, batch, serial],
    )


def last_gear_id(connection: Connection) -> int:
    """Look up the id of the newest gear. Ids rise as gears come."""
    return int(scalar(connection, "SELECT coalesce(max(gear_id), 0) FROM gears"))
