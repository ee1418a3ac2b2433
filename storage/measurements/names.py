"""The names in use: a gear's while it has a verdict, a batch's while it has gears or a plan."""

from collections.abc import Sequence

import pandas as pd

from schemas.columns import Array
from schemas.frames.gears import Gears
from schemas.names import LOOK_ALIKES, WHOLE_WITH_FRACTION, as_latin_capitals, name_keys
from schemas.problems import Problem, refusal
from schemas.serial_marks import without_marks
from storage.database import Connection
from storage.frames import among, query
from storage.measurements.gears import current_verdicts

_NO_GEARS = pd.DataFrame(columns=["part", "batch", "serial"], dtype="str")


def batches_to_match(connection: Connection, gears: Gears) -> pd.DataFrame:
    """List the batches against which a file's names are matched, as `known_batches` does.

    Where no names look alike, it does not matter which are still in use, and that is not worked
    out.
    """
    parts = gears.part.cat.categories.tolist()
    sql = "SELECT part, batch, batch_id FROM batches WHERE list_contains(?::VARCHAR[], part)"
    ever_used = query(connection, sql, [parts])
    spellings = {*ever_used.batch.tolist(), *gears.batch.cat.categories.tolist()}
    if name_keys(pd.Index(list(spellings))).is_unique:
        return ever_used
    return known_batches(connection, parts)


def known_batches(connection: Connection, parts: Sequence[str] | None) -> pd.DataFrame:
    """List `part`, `batch` and `batch_id` of the batches in use: of these parts, or else of all."""
    return query(
        connection,
        """SELECT part, batch, batch_id FROM batches
           WHERE coalesce(list_contains(?::VARCHAR[], part), true) AND batch_id IN (
               SELECT batch_id FROM current_tallies WHERE accepted + incomplete + rejected > 0
               UNION SELECT batch_id FROM tallies JOIN events USING (event_id)
               WHERE kind = 'plan')""",
        [None if parts is None else list(parts)],
    )


def known_gears(
    connection: Connection, batches: pd.DataFrame, like: pd.Series | None = None
) -> Gears:
    """List the gears that have a verdict in some rows of `known_batches`.

    They are listed oldest first. With `like`, only those are listed whose serials look like one
    of those, or do so but for a mark.
    """
    ids = batches.batch_id.to_numpy()
    wanted = among("batch_id", ids)
    if like is not None:
        stored = connection.execute(
            f"SELECT gear_id, serial FROM gears WHERE {wanted}"
        ).fetchnumpy()
        keys = name_keys(without_marks(pd.Index(stored["serial"], dtype="str")))
        is_alike = keys.isin(name_keys(without_marks(like.cat.categories)))
        if not is_alike.any():
            return _NO_GEARS
        wanted += f" AND {among('gear_id', stored['gear_id'][is_alike])}"
    return query(
        connection,
        f"""SELECT part, batch, serial FROM {current_verdicts(ids)} JOIN batches USING (batch_id)
            JOIN (FROM gears WHERE {wanted}) USING (batch_id, gear_id) ORDER BY gear_id""",
    )


def gears_like(connection: Connection, text: str, most: int) -> pd.DataFrame:
    """Find the ids of gears whose serial holds the text; whole names first, then the newest."""
    wanted = as_latin_capitals(text.strip())
    [wanted_key] = name_keys(pd.Index([wanted]))
    return query(
        connection,
        """SELECT batch_id, gear_id, is_whole FROM (
               SELECT *, translate(upper(serial), $2, $3) AS name,
                      ltrim(regexp_replace(name, $5, '\\1'), '0') = ltrim($6, '0') AS is_whole
               FROM gears)
           WHERE is_whole OR contains(name, $1) ORDER BY is_whole DESC, gear_id DESC LIMIT $4""",
        [wanted, *LOOK_ALIKES, most, WHOLE_WITH_FRACTION, wanted_key],
    )


def newest_gears(connection: Connection, batches: Array, most: int) -> pd.DataFrame:
    """Find the ids of these batches' last gears, newest first."""
    sql = f"SELECT batch_id, gear_id FROM gears WHERE {among('batch_id', batches)}"
    return query(connection, f"{sql} ORDER BY gear_id DESC LIMIT ?", [most])


def as_stored(
    connection: Connection, part: str | None, batch: str | None, serial: str | None = None
) -> tuple[str | None, str | None, list[Problem]]:
    """Give the batch and the serial that a person means, and warn where the spelling differs."""
    if batch is None:
        return batch, serial, []
    batches = known_batches(connection, None if part is None else [part])
    stored_batch = spelt_as(batches.batch, batch)
    stored_serial = None
    if serial is not None:
        gears = known_gears(connection, batches[batches.batch == stored_batch])
        stored_serial = spelt_as(gears.serial, serial)
    warnings = []
    if stored_batch != batch:
        warnings.append(Problem("readings.same_batch", {"given": batch, "stored": stored_batch}))
    if stored_serial != serial:
        warnings.append(Problem("readings.same_serial", {"given": serial, "stored": stored_serial}))
    return stored_batch, stored_serial, warnings


def spelt_as(known: pd.Series, name: str) -> str:
    """Give the one known name that looks like `name`, or else `name` itself.

    Raises `InputError` if it looks like several, and is none of them.
    """
    names = pd.Index(known.unique(), dtype="str")
    [key] = name_keys(pd.Index([name]))
    alike = names[name_keys(names) == key]
    if name in names or not len(alike):
        return name
    if len(alike) > 1:
        raise refusal("readings.which_name", given=name, known=", ".join(alike))
    return str(alike[0])
