"""The database file. Everyone takes turns at it, on short connections behind one lock.

DuckDB lets only one process have a file open for writing, and fails all others at once. Taking
turns is what lets the command line work while the server runs.
"""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from schemas.problems import refusal
from storage.migrations import Connection, migrate, pending_migrations

__all__ = ["Connection", "Store"]

DEFAULT_PATH = "gearqa.duckdb"
_PATIENCE_SECONDS = 600
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v2.0.0",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}


class Store:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("GEARQA_DB") or DEFAULT_PATH).resolve()

    @contextmanager
    def reading(self, writable: bool = False) -> Iterator[Connection]:
        """A database that does not exist yet reads as an empty one, and is not created."""
        if not self.path.exists():
            with closing(duckdb.connect(config=_SETTINGS)) as connection:
                migrate(connection, self.path)
                yield connection
            return
        with self._turn():
            # DuckDB can write to another file only from a writable connection.
            if not writable:
                with self._connect(read_only=True) as connection:
                    if not pending_migrations(connection, self.path):
                        yield connection
                        return
            with self._connect(read_only=False) as connection:
                migrate(connection, self.path)
                yield connection

    @contextmanager
    def writing(self, keep: bool = True) -> Iterator[Connection]:
        """One transaction: all that the block writes is kept, or none. A preview keeps none."""
        with self._turn(), self._connect(read_only=False) as connection:
            migrate(connection, self.path)
            connection.begin()
            yield connection
            connection.commit() if keep else connection.rollback()

    def stamp(self) -> tuple[int, ...]:
        """Changes whenever something is written, and costs no turn at the lock."""
        marks: list[int] = []
        for file in (self.path, Path(f"{self.path}.wal")):
            with suppress(OSError):
                status = file.stat()
                marks += [status.st_mtime_ns, status.st_size]
        return tuple(marks)

    def _connect(self, read_only: bool) -> "closing[Connection]":
        connection = duckdb.connect(self.path, read_only, _SETTINGS)
        connection.execute("SET enable_progress_bar = false")  # it would print among the results
        return closing(connection)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        lock = FileLock(f"{self.path}.lock")
        try:
            lock.acquire(_PATIENCE_SECONDS, poll_interval=0.005)
        except Timeout as error:
            raise refusal("store.busy", path=str(self.path), seconds=_PATIENCE_SECONDS) from error
        except OSError as error:
            raise refusal("store.unusable", path=str(self.path), cause=error.strerror) from error
        try:
            yield
        except duckdb.Error as error:
            if code := _fault_of_the_file(error):
                cause = str(error).partition("\n")[0]
                raise refusal(code, path=str(self.path), cause=cause) from error
            raise
        finally:
            lock.release()


def _fault_of_the_file(error: duckdb.Error) -> str | None:
    """DuckDB gives these causes only in words. Any other error is a fault of this program."""
    words = str(error).lower()
    if any(sign in words for sign in ("no space", "not enough space", "file too large", "quota")):
        return "store.full"
    if any(sign in words for sign in ("corrupt", "checksum", "not a valid duckdb", "read enough")):
        return "store.damaged"
    of_storage = (duckdb.IOException, duckdb.FatalException, duckdb.SerializationException)
    return "store.unusable" if isinstance(error, of_storage) else None
