"""The doubts that are stored with uploads, and the answers by which they are judged."""

import json
from collections.abc import Collection, Iterable

from acceptance.questions.doubts import Doubt, GearName, Instruction
from acceptance.questions.effects import Effect
from acceptance.questions.kinds import KINDS
from acceptance.questions.of_identity import MERGED_BATCHES
from storage.database import Connection
from storage.measurements.uploads import GIVEN_BATCH, NAMED_BATCH, NOT_VOID

# SQL for the causes of the doubts in a row of `doubtful_uploads`.
CAUSES = "json_extract_string(try_cast(doubts AS JSON), '$[*].cause')"


def load_doubts(connection: Connection, gears: Collection[GearName]) -> list[Doubt]:
    """Load the doubts about any of these gears, but for those whose `others` have been voided."""
    doubts = doubts_about(connection, gears)
    others = {other for doubt in doubts for other in doubt.others}
    present = {*gears, *_still_named(connection, others.difference(gears))}
    return [doubt for doubt in doubts if not doubt.others or present.intersection(doubt.others)]


def doubts_about(connection: Connection, gears: Collection[GearName]) -> list[Doubt]:
    """Load the doubts about any of these gears, from the uploads that are not void."""
    batches = "json_extract_string(try_cast(doubts AS JSON), '$[*].{}[*][1]')"
    named = f"list_concat({batches.format('gears')}, {batches.format('others')})"
    sql = f"SELECT doubts FROM doubtful_uploads WHERE list_has_any({named}, ?) ORDER BY upload_id"
    rows = connection.execute(sql, [list({gear.batch for gear in gears})]).fetchall()
    wanted = set(gears)
    doubts = [Doubt.from_dict(plain) for (listed,) in rows for plain in json.loads(listed)]
    return [doubt for doubt in doubts if not wanted.isdisjoint(doubt.concerned)]


def _still_named(connection: Connection, gears: Collection[GearName]) -> list[GearName]:
    """Pick the gears that an upload which is not void names."""
    if not gears:
        return []
    sql = f"""SELECT DISTINCT part, batch, serial
              FROM gears JOIN batches USING (batch_id) JOIN verdicts USING (batch_id, gear_id)
              WHERE list_contains(?, serial)
              AND event_id IN (SELECT upload_id FROM uploads WHERE {NOT_VOID})"""
    rows = connection.execute(sql, [[gear.serial for gear in gears]]).fetchall()
    return [GearName(*row) for row in rows if row in gears]


def load_effects(connection: Connection) -> dict[str, Effect]:
    """Load, by cause, what the answers in force do."""
    sql = """SELECT cause, try_cast(doubt AS JSON) ->> 'kind', answer
             FROM questions JOIN current_answers USING (question_id)"""
    effects = {}
    for cause, kind, name in connection.execute(sql).fetchall():
        if answer := KINDS[kind].answer(name):
            effects[cause] = answer.effect
    return effects


def uploads_with(connection: Connection, doubts: Iterable[Doubt]) -> dict[int, list[Doubt]]:
    """Find the uploads that now hold these doubts, in their order of arrival, each with its own."""
    by_cause = {doubt.cause: doubt for doubt in doubts}
    origins = [doubt.origin for doubt in by_cause.values()]
    sql = f"""SELECT upload_id, coalesce(place, upload_id) AS origin, {CAUSES} AS causes
              FROM uploads WHERE {NOT_VOID}
              AND (list_contains(?, origin) OR list_has_any(causes, ?)) ORDER BY origin"""
    found = {}
    for upload, origin, causes in connection.execute(sql, [origins, list(by_cause)]).fetchall():
        found[upload] = [
            doubt
            for doubt in by_cause.values()
            if doubt.origin == origin or doubt.cause in (causes or ())
        ]
    return found


def further_uploads(connection: Connection, doubt: Doubt) -> list[int]:
    """Find the uploads that an answer must have read again, even if they do not hold its doubt.

    They are those of the marked gears that were stored before, or those whose batch was replaced.
    """
    params = doubt.params
    if doubt.kind == MERGED_BATCHES:
        condition = f"{GIVEN_BATCH} = ? AND {NAMED_BATCH} IN (?, ?)"
        values = [params["batch"], params["one"], params["other"]]
    elif params.get("stored_marked"):
        condition = """upload_id IN (
            SELECT event_id FROM verdicts JOIN gears USING (batch_id, gear_id)
            JOIN batches USING (batch_id) WHERE list_contains(?, [part, batch, serial]))"""
        values = [[list(gear) for gear in params["stored_marked"]]]
    else:
        return []
    sql = f"""SELECT upload_id FROM uploads WHERE {NOT_VOID} AND {condition}
              ORDER BY coalesce(place, upload_id)"""
    return [upload for (upload,) in connection.execute(sql, values).fetchall()]


def instructed_uploads(
    connection: Connection, name: str | None = None
) -> dict[int, list[Instruction]]:
    """Find the uploads that were read with instructions, in their order of arrival.

    `name` keeps only those of a file with that name.
    """
    sql = f"""SELECT upload_id, try_cast(options AS JSON) -> 'instructions' FROM uploads
              WHERE contains(options, '"instructions": [') AND {NOT_VOID} AND upload_id IN (
                  SELECT upload_id FROM upload_files WHERE name = coalesce(?, name))
              ORDER BY coalesce(place, upload_id)"""
    return {
        upload: [Instruction(*plain) for plain in json.loads(listed)]
        for upload, listed in connection.execute(sql, [name]).fetchall()
        if listed
    }
