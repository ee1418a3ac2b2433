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

_STAMP = "%Y%m%d-%H%M%S"
_LOOK_SECONDS = 60
_ABANDONED = timedelta(days=1)

log = logging.getLogger("gearqa")


class BackupSchedule:
    """Its only state is the folder, so a restart neither skips a backup nor adds one."""

    def __init__(self, store: Store, folder: Path, hours: float, kept: int) -> None:
        if not folder.is_dir():
            raise refusal("formats.no_folder", folder=str(folder))
        if not (0 < hours < 1e6 and kept > 0):
            raise refusal("access.bad_schedule")
        self._store, self.folder, self.period, self.kept = (
            store,
            folder,
            timedelta(hours=hours),
            kept,
        )
        self.faults: tuple[Problem, ...] = ()  # of the last try

    def age(self, now: datetime) -> timedelta | None:
        """Of the newest. One that a wrong clock dated ahead does not count."""
        return min((now - made for made in self._backups() if made <= now), default=None)

    def is_overdue(self, now: datetime) -> bool:
        return bool(self.faults) or (self.age(now) or timedelta(0)) > 2 * self.period

    def back_up_if_due(self, now: datetime) -> None:
        if (age := self.age(now)) is not None and age < self.period:
            return
        try:
            if not self.folder.is_dir():
                raise refusal("formats.no_folder", folder=str(self.folder))
            back_up(self._store, self.folder / f"{self._store.path.stem}-{now:{_STAMP}}.duckdb")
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
        stopped = threading.Event()

        def run() -> None:
            while not stopped.is_set():
                self.back_up_if_due(datetime.now())
                stopped.wait(min(_LOOK_SECONDS, self.period.total_seconds()))

        threading.Thread(target=run, daemon=True).start()
        try:
            yield
        finally:
            stopped.set()

    def _backups(self) -> dict[datetime, Path]:
        """Only files of our own naming, so that nothing else is ever deleted."""
        own, found = re.escape(self._store.path.stem) + r"-(\d{8}-\d{6})\.duckdb", {}
        with suppress(OSError):
            for path in self.folder.iterdir():
                with suppress(ValueError):
                    if named := re.fullmatch(own, path.name):
                        found[datetime.strptime(named[1], _STAMP)] = path
        return found

    def _prune(self, now: datetime) -> None:
        backups = self._backups()
        for made in sorted(made for made in backups if made <= now)[: -self.kept]:
            backups[made].unlink()
        for scratch in self.folder.glob(SCRATCH):  # left by a server that was killed
            if now - datetime.fromtimestamp(scratch.stat().st_mtime) > _ABANDONED:
                shutil.rmtree(scratch)
