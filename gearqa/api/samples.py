"""The synthetic month, stored as the shop would have stored it."""

from gearqa.api.arguments import PathLike
from gearqa.api.batches import name_plant
from gearqa.api.control import freeze_baseline
from gearqa.api.inspection import ingest
from gearqa.api.parts import add_parts
from sample_measurements import PARTS, measurement_files

_BY = "demo"
_WATCHED = (("CAR-2ND", "radial_composite_tooth"), ("TRUCK-4TH", "radial_composite_total"))


def load_samples(db: PathLike) -> None:
    """Store the synthetic month of the samples, as its shop would have.

    Control limits are frozen after the first file, so that the later weeks raise alarms.

    Args:
        db: The database to store it in. Give a new one, since its plant is named too.

    Raises:
        InputError: If the database cannot be used.
    """
    first, *later = measurement_files()
    name_plant("Synthetic gear shop", db=db, by=_BY)
    add_parts(PARTS, db=db, by=_BY)
    ingest(first, db=db, by=_BY)
    for part, characteristic in _WATCHED:
        freeze_baseline(part, characteristic, db=db, by=_BY)
    for file in later:
        ingest(file, db=db, by=_BY)
