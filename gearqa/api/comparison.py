"""One standard's gears, graded by the others."""

from acceptance.comparison import Grading
from gearqa.api.arguments import PathLike
from schemas.problems import refusal
from storage.comparison import compare_stored
from storage.database import Store


def compare(
    batch: str, *, part: str | None = None, serial: str | None = None, db: PathLike | None = None
) -> list[Grading]:
    """The OST degrees and ISO classes that a stored batch, or one gear of it, would meet."""
    with Store(db).reading() as connection:
        gradings = compare_stored(connection, part, batch, serial)
    if not gradings:
        raise refusal("parts.not_gears", batch=batch)
    return gradings
