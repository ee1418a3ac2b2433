"""Slows down the guessing of passwords."""

import math
import threading
import time
from collections.abc import Callable

_FREE_TRIES = {"name": 5, "address": 30}  # behind a proxy, a whole plant shares one address
_LONGEST_WAIT_SECONDS = 900
_FORGOTTEN_AFTER_SECONDS = 3600


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._tries: dict[tuple[str, str], tuple[int, float]] = {}

    def attempt(self, name: str, address: str) -> int:
        """The seconds still to wait, or 0. A try counts as failed until it has `succeeded`."""
        now, keys = self._clock(), [("name", name), ("address", address)]
        with self._lock:
            self._tries = {
                key: tries
                for key, tries in self._tries.items()
                if now - tries[1] < _FORGOTTEN_AFTER_SECONDS
            }
            wait = max(self._ready_at(key, now) for key in keys) - now
            if wait > 0:
                return math.ceil(wait)
            for key in keys:
                self._tries[key] = (self._tries.get(key, (0, now))[0] + 1, now)
            return 0

    def succeeded(self, name: str, address: str) -> None:
        with self._lock:
            self._tries.pop(("name", name), None)
            count, last = self._tries.get(("address", address), (1, 0))
            self._tries["address", address] = (count - 1, last)

    def _ready_at(self, key: tuple[str, str], now: float) -> float:
        count, last = self._tries.get(key, (0, now))
        over = count - _FREE_TRIES[key[0]]
        return now if over < 0 else last + min(5 * 2**over, _LONGEST_WAIT_SECONDS)
