"""Copies of the whole store. None of them overwrites anything."""

from pathlib import Path

from gearqa.api.arguments import PathLike
from plant import Store
from plant.export.tables import export_everything
from plant.setup import database


def backup(output: PathLike, *, db: PathLike | None = None) -> None:
    database.back_up(Store(db), Path(output))


def restore(file: PathLike, *, db: PathLike | None = None) -> None:
    database.restore(Store(db), Path(file))


def export_all(folder: PathLike, *, db: PathLike | None = None) -> None:
    """Everything as Parquet, partitioned by part."""
    export_everything(Store(db), Path(folder))
