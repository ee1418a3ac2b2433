"""Copies of the whole store: backups, and Parquet for a lakehouse."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.problems import refusal
from storage.database import Connection, Store

_BY_PART = ("gears", "readings", "verdicts", "checks", "tallies")


def copy_database(source: Store, target: Path) -> None:
    """Through DuckDB, under the lock, so that it is whole whatever else is running."""
    with _new(source, target) as scratch, source.reading(writable=True) as connection:
        [(own,)] = connection.execute("SELECT current_database()").fetchall()
        connection.execute(f"ATTACH {_literal(scratch)} AS gearqa_copy")
        quoted = own.replace('"', '""')
        connection.execute(f'COPY FROM DATABASE "{quoted}" TO gearqa_copy')
        connection.execute("DETACH gearqa_copy")


def export_parquet(store: Store, folder: Path) -> None:
    """Every table but the accounts; the large ones in a folder a part."""
    with _new(store, folder) as scratch, store.reading() as connection:
        scratch.mkdir()
        sql = "SELECT table_name FROM duckdb_tables() WHERE table_name != 'accounts'"
        for (table,) in connection.execute(sql).fetchall():
            _export_table(connection, table, scratch / table)


def _export_table(connection: Connection, table: str, folder: Path) -> None:
    if table in _BY_PART:
        rows = f"SELECT part, {table}.* FROM {table} JOIN batches USING (batch_id)"
        connection.execute(
            f"COPY ({rows}) TO {_literal(folder)} (FORMAT parquet, PARTITION_BY part)"
        )
    else:
        folder.mkdir()
        connection.execute(
            f"COPY {table} TO {_literal(folder / 'data_0.parquet')} (FORMAT parquet)"
        )


@contextmanager
def _new(source: Store, target: Path) -> Iterator[Path]:
    """The target appears only once it is whole, and never in place of anything."""
    if not source.path.exists():
        raise refusal("store.no_such_database", path=str(source.path))
    # A log left from another database would be replayed into the copy.
    for path in (target, Path(f"{target}.wal")):
        if path.exists():
            raise refusal("store.exists", path=str(path))
    try:
        with tempfile.TemporaryDirectory(dir=target.resolve().parent) as folder:
            yield Path(folder) / "copy"
            shutil.move(Path(folder) / "copy", target)
    except OSError as error:
        raise refusal("formats.cannot_write", path=str(target), cause=error.strerror) from error


def _literal(path: Path) -> str:
    """These statements take no parameters."""
    return "'" + str(path).replace("'", "''") + "'"
