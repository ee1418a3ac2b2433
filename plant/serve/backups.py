"""Backups on a schedule, of which the last few are kept."""

import logging
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path

from plant.setup.database import back_up
from schemas.problems import InputError, Problem, refusal
from storage.database import Store
from storage.whole_files import SCRATCH

_TIME_FORMAT = "%Y%m%d-%H%M%S"
_CHECK_SECONDS = 60
_SCRATCH_LIFETIME = timedelta(days=1)

log = logging.getLogger("gearqa")


class BackupSchedule:
    """Backs a store up into a folder every so many `hours`, and keeps the last `kept` backups.

    Its only state is the folder, so a restart neither skips a backup nor adds one.
    """

    def __init__(self, store: Store, folder: Path, hours: float, kept: int) -> None:
        _check_folder(folder)
        if not (0 < hours < 1e6 and kept > 0):
            raise refusal("access.bad_schedule")
        self._store = store
        self.folder = folder
        self.period = timedelta(hours=hours)
        self.kept = kept
        self.faults: tuple[Problem, ...] = ()  # of the last try

    def age(self, now: datetime) -> timedelta | None:
        """Return the newest backup's age, or None if there is no backup."""
        times = self._backups(now)
        return now - max(times) if times else None

    def is_overdue(self, now: datetime) -> bool:
        """Whether the last try failed, or the newest backup is over two periods old."""
        if self.faults:
            return True
        age = self.age(now)
        return age is not None and age > 2 * self.period

    def back_up_if_due(self, now: datetime) -> None:
        """Make a backup if the newest is a period old, and then delete the oldest ones.

        A failure is not raised, but kept in `faults`.
        """
        age = self.age(now)
        if age is not None and age < self.period:
            return
        name = f"{self._store.path.stem}-{now.strftime(_TIME_FORMAT)}.duckdb"
        try:
            _check_folder(self.folder)
            back_up(self._store, self.folder / name)
        except InputError as error:
            if not self.faults:
                log.warning("The backup failed. %s", error)
            self.faults = error.problems
            return
        self.faults = ()
        with suppress(OSError):
            self._prune(now)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Keep the schedule in a thread, for as long as the `with` block lasts."""
        stopped = threading.Event()

        def run() -> None:
            while not stopped.is_set():
                self.back_up_if_due(datetime.now())
                stopped.wait(min(_CHECK_SECONDS, self.period.total_seconds()))

        threading.Thread(target=run, daemon=True).start()
        try:
            yield
        finally:
            stopped.set()

    def _backups(self, now: datetime) -> dict[datetime, Path]:
        """Find the backups by their time. One that a wrong clock dated ahead does not count."""
        backups = {}
        with suppress(OSError):
            for path in self.folder.iterdir():
                made_at = self._time_in(path.name)
                if made_at is not None and made_at <= now:
                    backups[made_at] = path
        return backups

    def _time_in(self, file_name: str) -> datetime | None:
        """Read a backup's time from its name. Any other file has none, and is never deleted."""
        pattern = re.escape(self._store.path.stem) + r"-(\d{8}-\d{6})\.duckdb"
        if match := re.fullmatch(pattern, file_name):
            with suppress(ValueError):
                return datetime.strptime(match[1], _TIME_FORMAT)
        return None

    def _prune(self, now: datetime) -> None:
        backups = self._backups(now)
        for made_at in sorted(backups)[: -self.kept]:
            backups[made_at].unlink()
        for scratch in self.folder.glob(SCRATCH):  # left by a server that was killed
            changed_at = datetime.fromtimestamp(scratch.stat().st_mtime)
            if now - changed_at > _SCRATCH_LIFETIME:
                shutil.rmtree(scratch)


def _check_folder(folder: Path) -> None:
    if not folder.is_dir():
        raise refusal("formats.no_folder", folder=str(folder))
