"""The names in use: a gear's while it has a verdict, a batch's while it has gears or a plan."""

from collections.abc import Sequence

import pandas as pd

from schemas.columns import Array
from schemas.names import LOOK_ALIKES, WHOLE_WITH_FRACTION, as_latin_capitals, name_keys
from schemas.problems import Problem, refusal
from storage.database import Connection
from storage.frames import among, query
from storage.measurements.gears import current_verdicts

_NO_GEARS = pd.DataFrame(columns=["part", "batch", "serial"], dtype="str")


def batches_to_match(connection: Connection, named: pd.DataFrame) -> pd.DataFrame:
    """`known_batches` for a file's gears. Where no names look alike, it does not matter which are
    still in use, and that is not worked out.
    """
    parts = named.part.cat.categories.tolist()
    sql = "SELECT part, batch, batch_id FROM batches WHERE list_contains(?::VARCHAR[], part)"
    every = query(connection, sql, [parts])
    spellings = pd.Index(list({*every.batch.tolist(), *named.batch.cat.categories.tolist()}))
    return every if name_keys(spellings).is_unique else known_batches(connection, parts)


def known_batches(connection: Connection, parts: Sequence[str] | None) -> pd.DataFrame:
    """Part, batch and `batch_id`; of these parts, or else of all."""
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
) -> pd.DataFrame:
    """Part, batch and serial, for rows of `known_batches`; or none, if none is `like` these."""
    ids = batches.batch_id.to_numpy()
    if like is not None:
        sql = f"SELECT serial FROM gears WHERE {among('batch_id', ids)}"
        keys = name_keys(pd.Index(connection.execute(sql).fetchnumpy()["serial"], dtype="str"))
        if not keys.isin(name_keys(like.cat.categories)).any():
            return _NO_GEARS
    return query(
        connection,
        f"""SELECT part, batch, serial FROM {current_verdicts(ids)} JOIN batches USING (batch_id)
            JOIN (FROM gears WHERE {among("batch_id", ids)}) USING (batch_id, gear_id)""",
    )


def gears_like(connection: Connection, text: str, most: int) -> pd.DataFrame:
    """The ids of gears whose serial holds the text; whole names first, then the newest."""
    wanted = as_latin_capitals(text.strip())
    return query(
        connection,
        """SELECT batch_id, gear_id FROM (
               SELECT *, translate(upper(serial), $2, $3) AS name,
                      ltrim(regexp_replace(name, $5, '\\1'), '0') = ltrim($6, '0') AS is_whole
               FROM gears)
           WHERE is_whole OR contains(name, $1) ORDER BY is_whole DESC, gear_id DESC LIMIT $4""",
        [wanted, *LOOK_ALIKES, most, WHOLE_WITH_FRACTION, name_keys(pd.Index([wanted]))[0]],
    )


def newest_gears(connection: Connection, batches: Array, most: int) -> pd.DataFrame:
    sql = f"SELECT batch_id, gear_id FROM gears WHERE {among('batch_id', batches)}"
    return query(connection, f"{sql} ORDER BY gear_id DESC LIMIT ?", [most])


def as_stored(
    connection: Connection, part: str | None, batch: str | None, serial: str | None = None
) -> tuple[str | None, str | None, list[Problem]]:
    """The batch and the serial that a person means, with a warning where the spelling differs."""
    if batch is None:
        return batch, serial, []
    batches = known_batches(connection, None if part is None else [part])
    given = {"batch": batch, "serial": serial}
    batch = spelt_as(batches.batch, batch)
    if serial is not None:
        serial = spelt_as(known_gears(connection, batches[batches.batch == batch]).serial, serial)
    warnings = [
        Problem(f"readings.same_{kind}", {"given": given[kind], "stored": stored})
        for kind, stored in (("batch", batch), ("serial", serial))
        if stored != given[kind]
    ]
    return batch, serial, warnings


def spelt_as(known: pd.Series, given: str) -> str:
    """The one known name that looks like `given`, or else `given` itself."""
    names = pd.Index(known.unique(), dtype="str")
    alike = names[name_keys(names) == name_keys(pd.Index([given]))[0]]
    if given in names or not len(alike):
        return given
    if len(alike) > 1:
        raise refusal("readings.which_name", given=given, known=", ".join(alike))
    return alike[0]
