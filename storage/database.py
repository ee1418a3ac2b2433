"""The database, as everything else sees it: a turn for reading, or a turn for writing."""

import os
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb

from schemas.problems import refusal
from storage.migrations import Connection, migrate
from storage.shared_file import SETTINGS, gone, shared_file_at

__all__ = ["Connection", "Store"]

DEFAULT_PATH = "gearqa.duckdb"
_WATCH_SECONDS = 0.02


class Store:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("GEARQA_DB") or DEFAULT_PATH).resolve()
        # Set by whatever runs for long: a database that has gone is not a new, empty one.
        self.must_exist = False

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot. A database that does not exist yet reads as empty, and is not created."""
        if self.must_exist or self.path.exists():
            with shared_file_at(self.path).transaction(writes=False) as connection:
                yield connection
            return
        with closing(duckdb.connect(config=SETTINGS)) as connection:
            migrate(connection, self.path)
            yield connection

    @contextmanager
    def writing(self, keep: bool = True) -> Iterator[Connection]:
        """One transaction: all that the block writes is kept, or none. A preview keeps none."""
        with shared_file_at(self.path).transaction(
            writes=True, creates=not self.must_exist
        ) as connection:
            yield connection
            connection.commit() if keep else connection.rollback()

    def check_present(self) -> None:
        """It costs no turn."""
        if self.must_exist and not self.path.exists():
            raise gone(self.path)

    def check_not_lost(self) -> None:
        """Its lock file tells that there was one. A new, empty one would ask for no login."""
        if not self.path.exists() and (lock := Path(f"{self.path}.lock")).exists():
            raise refusal("store.was_here", path=str(self.path), lock=str(lock))

    def stamp(self) -> tuple[int, ...]:
        """Changes whenever something is written, and costs no turn."""
        marks: list[int] = []
        for file in (self.path, Path(f"{self.path}.wal")):
            with suppress(OSError):
                status = file.stat()
                marks += [status.st_mtime_ns, status.st_size]
        return tuple(marks)

    @contextmanager
    def kept_open(self, writes: bool = True) -> Iterator[None]:
        """For many turns: the file stays open until it is idle, or another program wants it."""
        shared_file, stopped = shared_file_at(self.path), threading.Event()

        def watch() -> None:
            while not stopped.wait(_WATCH_SECONDS):
                shared_file.close_if_idle()

        threading.Thread(target=watch, daemon=True).start()
        shared_file.keep_open_requests.append(writes)
        try:
            yield
        finally:
            stopped.set()
            shared_file.keep_open_requests.remove(writes)
            if not shared_file.keep_open_requests:
                shared_file.close_if_idle(at_once=True)
