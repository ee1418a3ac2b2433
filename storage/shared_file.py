"""Taking turns at a database file.

DuckDB lets only one process have a file open for writing, and fails all others at once. So a
process has the file open only while it holds a lock, and its threads share that one opening:
readers side by side, each on its own snapshot, beside one writer at a time.
"""

import errno
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from schemas.problems import InputError, Problem, refusal
from storage.migrations import Connection, migrate, pending_migrations

SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v2.0.0",
    # For new files. Every table takes whole blocks, and an upload writes those of many tables.
    "default_block_size": 65536,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
_PATIENCE_SECONDS = 600
_POLL_SECONDS = 0.005
_IDLE_SECONDS = 3
_READ_ONLY = (errno.EROFS, errno.EACCES, errno.EPERM)
_registering = threading.Lock()


def shared_file_at(path: Path) -> "SharedFile":
    with _registering:
        return _shared_file_at(path)


@cache
def _shared_file_at(path: Path) -> "SharedFile":
    return SharedFile(path)


class SharedFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = FileLock(f"{path}.lock", thread_local=False)
        # Held while waiting for the lock, which tells its holder to let go, and keeps it fair.
        self._queue = FileLock(f"{path}.next.lock", thread_local=False)
        self._writer, self._changed = threading.Lock(), threading.Condition()
        self._database: Connection | None = None
        self._inode, self._is_writable = 0, False
        self._handle: int | None = None  # tells a deleted file from a renamed one
        self._running: set[object] = set()
        # Once it is to be closed: the turns that were running then. Others may join them.
        self._last_transactions: set[object] | None = None
        self._ended_at = 0.0
        self._stand_in: tuple[object, tempfile.TemporaryDirectory[str]] | None = None
        # While there are any, it stays open between turns. Each says whether it means to write.
        self.keep_open_requests: list[bool] = []

    @contextmanager
    def transaction(self, writes: bool, creates: bool = False) -> Iterator[Connection]:
        with self._writer if writes else nullcontext(), self._named_faults():
            own = object()
            with self._changed:
                database = self._opened(writes, creates)
                self._running.add(own)
            try:
                with database.cursor() as connection:
                    connection.execute("SET enable_progress_bar = false")  # it would be printed
                    connection.begin()
                    yield connection
            except duckdb.Error:
                with self._changed:
                    self._last_transactions = (
                        set()
                    )  # after some faults DuckDB refuses all further work
                raise
            finally:
                self._end(own)

    def copy_to(self, target: Path) -> None:
        """The file and its log, byte for byte. Everyone waits, so this does nothing slower."""
        with self._named_faults(), self._changed:
            self._close_when_free()
            self._take_lock(needed=False)
            try:
                _copy_with_log(self._path, target)
            finally:
                self._lock.release()

    def close_if_idle(self, at_once: bool = False) -> None:
        with self._changed:
            is_idle = at_once or time.monotonic() - self._ended_at > _IDLE_SECONDS
            if self._database and (is_idle or self._is_wanted() or self._is_gone()):
                self._begin_closing()
                if not self._running:
                    self._close()

    def _opened(self, writes: bool, creates: bool) -> Connection:
        while self._database:
            if (writes and not self._is_writable) or self._is_gone():
                self._last_transactions = set()
            elif self._is_wanted():
                self._begin_closing()
            if self._last_transactions is None or self._last_transactions:
                return self._database
            self._changed.wait() if self._running else self._close()
        # DuckDB would delete a log that has no database.
        if not self._path.exists() and (not creates or _log_of(self._path).exists()):
            raise gone(self._path)
        is_locked = self._take_lock(needed=writes)
        try:
            self._database = self._connect(
                writes or (any(self.keep_open_requests) and is_locked), is_locked
            )
            self._inode = self._path.stat().st_ino
            if os.name == "posix" and self._is_writable:
                self._handle = os.open(self._path, os.O_RDONLY)
        except BaseException:
            self._lock.release()
            raise
        return self._database

    def _connect(self, writable: bool, may_write: bool) -> Connection:
        database = duckdb.connect(self._path, not writable, SETTINGS)
        self._is_writable = writable
        try:
            if writable:
                migrate(database, self._path)
            if writable or not pending_migrations(database, self._path):
                return database
        except BaseException:
            database.close()
            raise
        database.close()
        with suppress(duckdb.IOException):
            if may_write:
                return self._connect(True, True)
        return self._migrated_copy()

    def _migrated_copy(self) -> Connection:
        """For reading an older format from a place that cannot be written."""
        stamp = (self._path.stat().st_mtime_ns, self._path.stat().st_size)
        if self._stand_in is None or self._stand_in[0] != stamp:
            folder = tempfile.TemporaryDirectory(prefix="gearqa-")
            _copy_with_log(self._path, Path(folder.name, "copy"))
            self._stand_in = (stamp, folder)
        database = duckdb.connect(Path(self._stand_in[1].name, "copy"), config=SETTINGS)
        migrate(database, self._path)
        self._is_writable = False
        return database

    def _take_lock(self, needed: bool) -> bool:
        """A reader does without it where nobody can write, as on a disc."""
        try:
            with self._queue.acquire(_PATIENCE_SECONDS, poll_interval=_POLL_SECONDS):
                self._lock.acquire(_PATIENCE_SECONDS, poll_interval=_POLL_SECONDS)
        except Timeout as error:
            raise refusal("store.busy", path=str(self._path), seconds=_PATIENCE_SECONDS) from error
        except OSError as error:
            if not needed and error.errno in _READ_ONLY:
                return False
            code = "store.full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "store.unusable"
            raise refusal(code, path=str(self._path), cause=error.strerror) from error
        return True

    def _is_wanted(self) -> bool:
        try:
            with self._queue.acquire(blocking=False):
                return False
        except Timeout:
            return True
        except OSError:
            return False

    def _is_gone(self) -> bool:
        try:
            return self._path.stat().st_ino != self._inode
        except OSError:
            return True

    def _begin_closing(self) -> None:
        if self._last_transactions is None:
            self._last_transactions = set(self._running)

    def _close_when_free(self) -> None:
        while self._database:
            self._last_transactions = set()
            self._changed.wait() if self._running else self._close()

    def _end(self, own: object) -> None:
        with self._changed:
            self._running.discard(own)
            if self._last_transactions:
                self._last_transactions.discard(own)
            self._ended_at = time.monotonic()
            if not self._running and (
                self._last_transactions is not None or not self.keep_open_requests
            ):
                self._close()

    def _close(self) -> None:
        database, self._database, self._last_transactions = self._database, None, None
        handle, self._handle = self._handle, None
        try:
            # Moved to another disk: closing would write the log to nowhere, and delete it.
            if database and handle and not os.fstat(handle).st_nlink and not self._path.exists():
                with suppress(duckdb.Error):
                    database.execute("PRAGMA disable_checkpoint_on_shutdown")
            # What was committed is in the log, even if it cannot be moved into the file now.
            with suppress(duckdb.Error):
                if database:
                    database.close()
        finally:
            if handle:
                os.close(handle)
            self._lock.release()
            self._changed.notify_all()

    @contextmanager
    def _named_faults(self) -> Iterator[None]:
        try:
            yield
        except duckdb.Error as error:
            raise_if_of_the_file(error, self._path)
            raise


def gone(path: Path) -> InputError:
    left = [Problem("store.log_left", {"log": str(_log_of(path))})] * _log_of(path).exists()
    return InputError([Problem("store.gone", {"path": str(path)}), *left])


def raise_if_of_the_file(error: duckdb.Error, path: Path, written: Path | None = None) -> None:
    """DuckDB gives these causes only in words. Any other error is a fault of this program."""
    words, cause = str(error).lower(), str(error).partition("\n")[0]
    if isinstance(error, duckdb.OutOfMemoryException) or "bad_alloc" in words:
        raise MemoryError(cause) from error
    if any(sign in words for sign in ("no space", "not enough space", "file too large", "quota")):
        raise refusal("store.full", path=str(written or path), cause=cause) from error
    if "wal does not match" in words:
        raise refusal("store.other_log", path=str(path), log=str(_log_of(path))) from error
    if any(sign in words for sign in ("corrupt", "checksum", "not a valid duckdb", "read enough")):
        raise refusal("store.damaged", path=str(path), cause=cause) from error
    if isinstance(
        error, duckdb.IOException | duckdb.FatalException | duckdb.SerializationException
    ):
        raise refusal("store.unusable", path=str(path), cause=cause) from error


def _copy_with_log(source: Path, target: Path) -> None:
    shutil.copyfile(source, target)
    with suppress(FileNotFoundError):
        shutil.copyfile(_log_of(source), _log_of(target))


def _log_of(path: Path) -> Path:
    return Path(f"{path}.wal")
