"""Slows down the guessing of passwords."""

import math
import threading
import time
from collections.abc import Callable

_FREE_TRIES = {"name": 5, "address": 30}
# Each failure is forgotten on its own, so that a trickle of typos never adds up.
_REMEMBERED_SECONDS = {"name": 3600, "address": 600}
_LONGEST_WAIT_SECONDS = 900


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._failures: dict[tuple[str, str], list[float]] = {}

    def attempt(self, name: str, address: str) -> int:
        """The seconds still to wait, or 0. A try counts as failed until it has `succeeded`."""
        now, keys = self._clock(), [("name", name), *[("address", address)] * bool(address)]
        with self._lock:
            self._failures = {
                key: recent
                for key, times in self._failures.items()
                if (recent := [at for at in times if now - at < _REMEMBERED_SECONDS[key[0]]])
            }
            wait = max(self._ready_at(key, now) for key in keys) - now
            if wait > 0:
                return math.ceil(wait)
            for key in keys:
                self._failures.setdefault(key, []).append(now)
            return 0

    def succeeded(self, name: str, address: str) -> None:
        with self._lock:
            self._failures.pop(("name", name), None)
            del self._failures.get(("address", address), [])[-1:]

    def _ready_at(self, key: tuple[str, str], now: float) -> float:
        times = self._failures.get(key, [])
        over = len(times) - _FREE_TRIES[key[0]]
        return now if over < 0 else times[-1] + min(5 * 2**over, _LONGEST_WAIT_SECONDS)
