"""A stored gear or batch, graded by each standard."""

from acceptance.comparison import Grading, compare
from schemas.problems import refusal
from storage.batches import find_batch
from storage.catalogue import current_parts
from storage.database import Connection
from storage.history import judge_stored
from storage.judgements import load_gears
from storage.names import as_stored


def compare_stored(
    connection: Connection, part: str | None, batch: str, serial: str | None = None
) -> list[Grading]:
    """Empty for a rack, a housing or an assembled pair, which no other standard grades."""
    own = find_batch(connection, part, batch)
    part, batch, serial = own.part, own.batch, as_stored(connection, own.part, own.batch, serial)[1]
    gears = load_gears(connection, part, batch, serial)
    if gears.empty:
        raise refusal("batches.no_such_gear", batch=batch, serial=serial)
    definition = current_parts(connection)[part].definition
    return list(compare(definition, judge_stored(connection, gears), part_id=part))
