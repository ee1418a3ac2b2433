"""Stored batches."""

from acceptance.batches import Batch
from gearqa.api.arguments import PathLike
from storage.batches import load_batches
from storage.database import Store


def batches(
    part: str | None = None, batch: str | None = None, *, db: PathLike | None = None
) -> list[Batch]:
    with Store(db).reading() as connection:
        return load_batches(connection, part, batch)
