"""Slows down the guessing of passwords."""

import math
import threading
import time
from collections.abc import Callable

# What failures are counted against: ("name", a user's name) or ("address", an IP address).
_Key = tuple[str, str]

_FREE_TRIES = {"name": 5, "address": 30}
# Each failure is forgotten on its own, so that a trickle of typos never adds up.
_REMEMBERED_SECONDS = {"name": 3600, "address": 600}
_FIRST_WAIT_SECONDS = 5
_LONGEST_WAIT_SECONDS = 900


class Throttle:
    """Counts failed logins by name and by address, and makes further tries wait."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._failures: dict[_Key, list[float]] = {}  # their times, oldest first

    def attempt(self, name: str, address: str) -> int:
        """Return the seconds still to wait, or 0 if this try may go ahead.

        A try that goes ahead counts as failed until it has `succeeded`.
        """
        now = self._clock()
        keys = [("name", name)]
        if address:
            keys.append(("address", address))
        with self._lock:
            self._forget_old_failures(now)
            wait = max(self._ready_at(key, now) for key in keys) - now
            if wait > 0:
                return math.ceil(wait)
            for key in keys:
                self._failures.setdefault(key, []).append(now)
            return 0

    def succeeded(self, name: str, address: str) -> None:
        """Forget all the name's failures, but of the address's only this try."""
        with self._lock:
            self._failures.pop(("name", name), None)
            if times := self._failures.get(("address", address)):
                times.pop()

    def _forget_old_failures(self, now: float) -> None:
        remembered = {}
        for (kind, who), times in self._failures.items():
            recent = [
                failed_at for failed_at in times if now - failed_at < _REMEMBERED_SECONDS[kind]
            ]
            if recent:
                remembered[kind, who] = recent
        self._failures = remembered

    def _ready_at(self, key: _Key, now: float) -> float:
        """Return when the next try is allowed. The wait doubles with each further failure."""
        kind, _ = key
        times = self._failures.get(key, [])
        excess = len(times) - _FREE_TRIES[kind]
        if excess < 0:
            return now
        wait: int = min(_FIRST_WAIT_SECONDS * 2**excess, _LONGEST_WAIT_SECONDS)
        return times[-1] + wait
