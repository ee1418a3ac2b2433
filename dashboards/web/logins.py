"""The logins that are open. A cookie that outlives its login is worth nothing."""

import secrets
import threading
import time
from datetime import timedelta

LIFETIME = timedelta(hours=12)


class Logins:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ends: dict[str, float] = {}

    def begin(self) -> str:
        login, now = secrets.token_urlsafe(16), time.time()
        with self._lock:
            self._ends = {known: end for known, end in self._ends.items() if end > now}
            self._ends[login] = now + LIFETIME.total_seconds()
        return login

    def is_open(self, login: str) -> bool:
        return self._ends.get(login, 0) > time.time()

    def end(self, login: str) -> None:
        with self._lock:
            self._ends.pop(login, None)
