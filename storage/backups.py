"""Copies of the whole store: backups, and Parquet for a lakehouse."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import duckdb

from schemas.problems import refusal
from storage.database import Connection, Store
from storage.migrations import migrate
from storage.shared_file import SETTINGS, raise_if_of_the_file, shared_file_at
from storage.whole_files import scratch_beside

_BY_PART = ("gears", "readings", "verdicts", "checks", "tallies")
_LONGEST_NAME = 240  # bytes; file systems allow 255


def copy_database(source: Store, target: Path) -> None:
    """Through DuckDB, which reads every block, so that a damaged database gives no backup."""
    with _new(source, target) as (connection, scratch):
        connection.execute(f"ATTACH {_literal(scratch)} AS gearqa_copy")
        connection.execute("COPY FROM DATABASE snapshot TO gearqa_copy")
        connection.execute("CHECKPOINT gearqa_copy")
        connection.execute("DETACH gearqa_copy")


def export_parquet(store: Store, folder: Path) -> None:
    """Every table but the accounts; the large ones in a folder a part."""
    with _new(store, folder) as (connection, scratch):
        scratch.mkdir()
        sql = "SELECT table_name FROM duckdb_tables() WHERE table_name != 'accounts'"
        for (table,) in connection.execute(sql).fetchall():
            export = _export_by_part if table in _BY_PART else _export_whole
            export(connection, table, scratch / table)


def _export_whole(connection: Connection, table: str, folder: Path) -> None:
    folder.mkdir()
    connection.execute(f"COPY {table} TO {_literal(folder / 'data_0.parquet')} (FORMAT parquet)")


def _export_by_part(connection: Connection, table: str, folder: Path) -> None:
    """Into numbered folders first, since DuckDB's names for them may be too long, or collide."""
    sql = "SELECT part, min(batch_id) AS place FROM batches GROUP BY part"
    rows = f"""SELECT place, {table}.* FROM {table}
               JOIN batches USING (batch_id) JOIN ({sql}) USING (part)"""
    connection.execute(f"COPY ({rows}) TO {_literal(folder)} (FORMAT parquet, PARTITION_BY place)")
    parts = connection.execute(f"{sql} ORDER BY place").fetchall()
    for (_, place), name in zip(parts, _folder_names([part for part, _ in parts]), strict=True):
        if (numbered := folder / f"place={place}").exists():
            numbered.rename(folder / f"part={name}")


def _folder_names(parts: Sequence[str]) -> Iterator[str]:
    """Percent-encoded, as readers of Parquet expect, and distinct even where case is not told."""
    used: set[str] = set()
    for part in parts:
        spellings = [
            re.sub(r"\.$", "%2E", quote(part, safe="")),  # Windows drops a last dot
            re.sub(r"[^\w-]", lambda sign: _encoded(sign[0]), part),
            _encoded(part),
            f"{re.sub(r'[^0-9A-Za-zА-яЁё-]', '_', part)[:80]}~{_digest(part)}",
        ]
        fitting = (x for x in spellings if len(x.encode()) <= _LONGEST_NAME)
        name = next(x for x in fitting if x.casefold() not in used)
        used.add(name.casefold())
        yield name


def _encoded(text: str) -> str:
    return "".join(f"%{byte:02X}" for byte in text.encode())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


@contextmanager
def _new(source: Store, target: Path) -> Iterator[tuple[Connection, Path]]:
    """The work is done on a snapshot, so that nobody waits and the source is never written.

    The target appears only once it is whole, and never in place of anything.
    """
    if not source.path.exists():
        raise refusal("store.no_such_database", path=str(source.path))
    _refuse_if_taken(target)
    with scratch_beside(target) as folder:
        shared_file_at(source.path).copy_to(folder / "snapshot")
        try:
            with closing(duckdb.connect(folder / "snapshot", config=SETTINGS)) as connection:
                connection.execute("SET enable_progress_bar = false")
                migrate(connection, source.path)
                yield connection, folder / "copy"
        except duckdb.Error as error:
            raise_if_of_the_file(error, source.path, written=target)
            raise
        _refuse_if_taken(target)
        (folder / "copy").rename(target)


def _refuse_if_taken(target: Path) -> None:
    # A log left from another database would be replayed into the copy.
    for path in (target, Path(f"{target}.wal")):
        if path.exists():
            raise refusal("store.exists", path=str(path))


def _literal(path: Path) -> str:
    """These statements take no parameters."""
    return "'" + str(path).replace("'", "''") + "'"
