"""Copies of the whole store. None of them overwrites anything."""

from pathlib import Path

from gearqa.api.arguments import PathLike
from storage import backups
from storage.database import Store


def backup(output: PathLike, *, db: PathLike | None = None) -> None:
    backups.copy_database(Store(db), Path(output))


def restore(file: PathLike, *, db: PathLike | None = None) -> None:
    backups.copy_database(Store(file), Store(db).path)


def export_all(folder: PathLike, *, db: PathLike | None = None) -> None:
    """Everything as Parquet, partitioned by part."""
    backups.export_parquet(Store(db), Path(folder))
