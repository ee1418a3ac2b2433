"""The stored format's versions. A released migration never changes; a change is a new one."""

from collections.abc import Callable
from pathlib import Path

import duckdb

from schemas.problems import refusal
from schemas.version import software_version

Connection = duckdb.DuckDBPyConnection


def create_format_1(connection: Connection) -> None:
    """Create the tables of the first release."""
    connection.execute("CREATE TABLE gearqa_format (version INTEGER PRIMARY KEY, software VARCHAR)")
    _run_scripts(connection, "format_1")


def upgrade_to_format_2(connection: Connection) -> None:
    """Add re-measurement, settlements, sections, traces and notices."""
    _run_scripts(connection, "format_2")


def upgrade_to_format_3(connection: Connection) -> None:
    """Add replacements, orderings, reworks, and the basis of each reading."""
    _run_scripts(connection, "format_3")


def _run_scripts(connection: Connection, folder: str) -> None:
    for script in sorted(Path(__file__).with_name(folder).glob("*.sql")):
        connection.execute(script.read_text(encoding="utf-8"))


# The migration at position n makes format version n + 1.
MIGRATIONS: list[Callable[[Connection], None]] = [
    create_format_1,
    upgrade_to_format_2,
    upgrade_to_format_3,
]


def pending_migrations(connection: Connection, path: Path) -> range:
    """Give the versions that this database has yet to reach.

    Raises `InputError` if it is another program's, or of a newer format.
    """
    try:
        [(version,)] = connection.execute("SELECT max(version) FROM gearqa_format").fetchall()
    except duckdb.CatalogException:
        if connection.execute("SHOW TABLES").fetchall():
            raise refusal("store.foreign", path=str(path)) from None
        version = 0
    if version > len(MIGRATIONS):
        raise refusal("store.newer", path=str(path), version=version, known=len(MIGRATIONS))
    return range(version + 1, len(MIGRATIONS) + 1)


def migrate(connection: Connection, path: Path) -> None:
    """Bring a database to the newest format. `path` names it in errors.

    Each version is one transaction, so an interruption leaves a whole version behind.
    """
    for version in pending_migrations(connection, path):
        connection.begin()
        MIGRATIONS[version - 1](connection)
        connection.execute("INSERT INTO gearqa_format VALUES (?, ?)", [version, software_version()])
        connection.commit()
