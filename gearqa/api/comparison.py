"""One standard's gears, graded by the others."""

from acceptance.comparison import Grading
from gearqa.api.arguments import PathLike
from plant import Store
from plant.look_up.gears import compare_stored


def compare(
    batch: str, *, part: str | None = None, serial: str | None = None, db: PathLike | None = None
) -> list[Grading]:
    """The OST degrees and ISO classes that a stored batch, or one gear of it, would meet."""
    return compare_stored(Store(db), part, batch, serial)
