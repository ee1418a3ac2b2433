"""The database as a whole: whether it works, and copies of it that overwrite nothing."""

from pathlib import Path

from schemas.progress import tell
from storage.backups import copy_database
from storage.database import Store
from storage.trail import audit


def check_readable(store: Store) -> None:
    with store.reading() as connection:
        audit.last_event(connection)


def check_writable(store: Store) -> None:
    """Creates the database if there is none."""
    with store.writing():
        pass


def back_up(store: Store, target: Path) -> None:
    tell("progress.copying")
    copy_database(store, target)


def restore(store: Store, backup: Path) -> None:
    copy_database(Store(backup), store.path)
