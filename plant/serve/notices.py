"""Telling others of rejections and alarms. A notice is stored with its upload, and sent after it.

It is kept until it is delivered, so its receiver may get it twice but never misses it.
"""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPException

from plant.serve.channels import Channel, Declined
from plant.upload.storing import Upload
from schemas.problems import InputError, Problem
from storage.database import Connection, Store
from storage.results.notices import save_delivery, save_notice, waiting_notices

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2, 60

log = logging.getLogger("gearqa")


class Notifier:
    def __init__(self, store: Store, sender: str, channels: Sequence[Channel]) -> None:
        """After a restart, the same `sender` delivers what it left, to its present addresses."""
        self._store = store
        self._routes = {f"{sender}: {channel.name}": channel for channel in channels}
        self._has_news, self._sending = threading.Event(), threading.Lock()
        self.faults: list[Problem] = []  # of the last try

    def keep(self, connection: Connection, upload: Upload) -> None:
        """Within the upload's transaction."""
        if self._routes and (upload.news_of_rejects or upload.alarms):
            for route, channel in self._routes.items():
                save_notice(connection, upload.id, route, channel.body_for(upload))

    def wake(self) -> None:
        """Once that transaction is committed."""
        self._has_news.set()

    def deliver(self) -> list[Problem]:
        """Tries all that is waiting, and says what still is."""
        with self._sending:
            self.faults = [fault for route in self._routes for fault in self._deliver(route)]
            return self.faults

    @contextmanager
    def running(self) -> Iterator[None]:
        stopped = threading.Event()

        def run() -> None:
            pause = _FIRST_PAUSE_SECONDS
            while not stopped.is_set():
                self._has_news.clear()
                if faults := self.deliver():
                    if pause == _FIRST_PAUSE_SECONDS:
                        log.warning(InputError(faults))
                    stopped.wait(pause)
                    pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
                else:
                    pause = _FIRST_PAUSE_SECONDS
                    self._has_news.wait()

        if self._routes:
            threading.Thread(target=run, daemon=True).start()
        try:
            yield
        finally:
            stopped.set()
            self._has_news.set()

    def _deliver(self, route: str) -> Iterator[Problem]:
        channel, left, cause = self._routes[route], 0, ""
        try:
            with self._store.reading() as connection:
                waiting = waiting_notices(connection, route)
            left = len(waiting)
            for upload, body in waiting:
                try:
                    channel.send(body)
                except Declined as error:
                    cause = str(error)
                    continue
                with self._store.writing() as connection:
                    save_delivery(connection, upload, route)
                left -= 1
        except InputError as error:
            yield from error.problems
        except (OSError, HTTPException, ValueError) as error:
            cause = str(error)
        if cause:
            yield Problem(f"access.{channel.name}_waits", {"count": left, "cause": cause})
