"""One standard's gears, graded by the others."""

from acceptance import comparison
from acceptance.comparison import Grading
from gearqa.api.arguments import PathLike
from schemas.problems import refusal
from storage.batches import find_batch
from storage.catalogue import current_parts
from storage.database import Store
from storage.judgements import load_gears
from storage.readings import load_readings


def compare(
    batch: str, *, part: str | None = None, serial: str | None = None, db: PathLike | None = None
) -> list[Grading]:
    """The OST degrees and ISO classes that a stored batch, or one gear of it, would meet."""
    with Store(db).reading() as connection:
        part = find_batch(connection, part, batch).part
        gears = load_gears(connection, part, batch, serial)
        if gears.empty:
            raise refusal("batches.no_such_gear", batch=batch, serial=serial)
        definition, readings = (
            current_parts(connection)[part].definition,
            load_readings(connection, gears),
        )
    return list(comparison.compare(definition, gears, readings))
