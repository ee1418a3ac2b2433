"""Copies of the whole store. None of them overwrites anything."""

from pathlib import Path

from gearqa.api.arguments import PathLike
from plant import Store
from plant.export.tables import export_everything
from plant.setup import database


def backup(output: PathLike, *, db: PathLike | None = None) -> None:
    """Copy the database, even while it is being served.

    Args:
        output: The new file.
        db: The database.

    Raises:
        InputError: If the file exists already, or cannot be written.
    """
    database.back_up(Store(db), Path(output))


def restore(file: PathLike, *, db: PathLike | None = None) -> None:
    """Make the database from a backup.

    Args:
        file: The backup.
        db: The database to make. It must not exist yet.

    Raises:
        InputError: If the database exists, or the file is no usable backup.
    """
    database.restore(Store(db), Path(file))


def export_all(folder: PathLike, *, db: PathLike | None = None) -> None:
    """Write everything but the accounts as Parquet, partitioned by part.

    Args:
        folder: The new folder.
        db: The database.

    Raises:
        InputError: If the folder exists already, or cannot be written.
    """
    export_everything(Store(db), Path(folder))
