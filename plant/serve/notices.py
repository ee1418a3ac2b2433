"""Telling others of rejections, questions and alarms.

A notice is stored with its upload, and sent after it. It is kept until it is delivered, so its
receiver may get it twice but never misses it.
"""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPException

import numpy as np

from acceptance.questions.question import Question
from plant.serve.channels import Channel, Declined
from plant.upload.storing import Upload
from schemas.problems import InputError, Problem
from storage.database import Connection, Store
from storage.results.notices import save_delivery, save_notice, waiting_notices
from storage.results.questions import asked_in
from storage.results.verdicts import load_verdicts, rejected_since

# After a failure, the pause before the next try doubles from the first to the longest.
_FIRST_PAUSE_SECONDS = 2
_LONGEST_PAUSE_SECONDS = 60

log = logging.getLogger("gearqa")


class Notifier:
    """Stores and delivers the notices of one sender, such as a server or a watched folder.

    After a restart, the same `sender` delivers what it left, to its present addresses.
    """

    def __init__(self, store: Store, sender: str, channels: Sequence[Channel]) -> None:
        self._store = store
        self._routes = {f"{sender}: {channel.name}": channel for channel in channels}
        self._has_news = threading.Event()
        self._sending = threading.Lock()
        self.faults: list[Problem] = []  # of the last try

    def keep(self, connection: Connection, upload: Upload) -> None:
        """Store an upload's notices, if it calls for any. Call this within its transaction."""
        if not self._routes:
            return
        asked = _newly_asked(connection, upload)
        if upload.news_of_rejects or upload.alarms or asked:
            for route, channel in self._routes.items():
                save_notice(connection, upload.id, route, channel.body_for(upload, asked))

    def keep_refused(self, connection: Connection, event_id: int, question: Question) -> None:
        """Store the notices of a refused file's question, under the event that raised it."""
        for route, channel in self._routes.items():
            save_notice(connection, event_id, route, channel.body_for_refused(question))

    def keep_answer(self, connection: Connection, event_id: int, question: Question) -> None:
        """Store the notices of the gears that an answer, or its withdrawal, has rejected."""
        if not self._routes:
            return
        for judged_in, gear_ids in rejected_since(connection, event_id).items():
            verdicts = load_verdicts(connection, upload=judged_in)
            rejects = tuple(np.flatnonzero(verdicts.gear_table.gear_id.isin(gear_ids)).tolist())
            # A later event is the upload of a file that the answer had read again.
            number = judged_in if judged_in > event_id else question.upload or 0
            upload = Upload(number, question.file, 0, verdicts, (), news_of_rejects=rejects)
            for route, channel in self._routes.items():
                save_notice(connection, judged_in, route, channel.body_for(upload))

    def wake(self) -> None:
        """Have the new notices sent. Call this once the upload's transaction is committed."""
        self._has_news.set()

    def deliver(self) -> list[Problem]:
        """Try to send all that is waiting, and return why any of it still is."""
        with self._sending:
            faults: list[Problem] = []
            for route in self._routes:
                faults += self._deliver_route(route)
            self.faults = faults
            return faults

    @contextmanager
    def running(self) -> Iterator[None]:
        """Deliver notices in a thread, for as long as the `with` block lasts."""
        stopped = threading.Event()
        if self._routes:
            threading.Thread(target=self._deliver_until, args=(stopped,), daemon=True).start()
        try:
            yield
        finally:
            stopped.set()
            self._has_news.set()

    def _deliver_until(self, stopped: threading.Event) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while not stopped.is_set():
            self._has_news.clear()
            if faults := self.deliver():
                if pause == _FIRST_PAUSE_SECONDS:  # only the first failure in a row is logged
                    log.warning(InputError(faults))
                stopped.wait(pause)
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
            else:
                pause = _FIRST_PAUSE_SECONDS
                self._has_news.wait()

    def _deliver_route(self, route: str) -> Iterator[Problem]:
        """Send one channel's waiting notices, and yield what went wrong.

        A notice that is declined does not hold up the next. Any other failure ends the try.
        """
        channel = self._routes[route]
        undelivered = 0
        cause = ""
        try:
            with self._store.reading() as connection:
                waiting = waiting_notices(connection, route)
            undelivered = len(waiting)
            for upload, body in waiting:
                try:
                    channel.send(body)
                except Declined as error:
                    cause = str(error)
                    continue
                with self._store.writing() as connection:
                    save_delivery(connection, upload, route)
                undelivered -= 1
        except InputError as error:
            yield from error.problems
        except (OSError, HTTPException, ValueError) as error:
            cause = str(error)
        if cause:
            yield Problem(f"access.{channel.name}_waits", {"count": undelivered, "cause": cause})


def _newly_asked(connection: Connection, upload: Upload) -> list[Question]:
    """Pick the questions that an upload raised. Those that it only joined were told before."""
    by_number = {question.number: question for question in upload.questions if question.number}
    if not by_number:
        return []
    events = asked_in(connection, by_number)
    return [question for number, question in by_number.items() if events[number] >= upload.id]
