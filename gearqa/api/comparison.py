"""One standard's gears, graded by the others."""

from acceptance.comparison import Grading as Grading
from gearqa.api.arguments import PathLike
from plant import Store
from plant.look_up.gears import compare_stored


def compare(
    batch: str, *, part: str | None = None, serial: str | None = None, db: PathLike | None = None
) -> list[Grading]:
    """Find the OST degrees and ISO classes that a stored batch's measurements would meet.

    Args:
        batch: The batch's name.
        part: Its part, where several have a batch of that name.
        serial: Only this gear.
        db: The database.

    Returns:
        A grading for each standard.

    Raises:
        InputError: If there is no such batch or gear, or `part` is needed.
    """
    return compare_stored(Store(db), part, batch, serial)
