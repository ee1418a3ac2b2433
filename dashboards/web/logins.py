"""The logins that are open. A cookie that outlives its login is worth nothing."""

import secrets
import threading
import time
from datetime import timedelta

LIFETIME = timedelta(hours=12)


class Logins:
    """The open logins of one server, each known by a random key."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ends: dict[str, float] = {}  # when each login expires

    def begin(self) -> str:
        """Open a login, and return its key. Those that have expired are dropped."""
        login = secrets.token_urlsafe(16)
        now = time.time()
        with self._lock:
            self._ends = {known: end for known, end in self._ends.items() if end > now}
            self._ends[login] = now + LIFETIME.total_seconds()
        return login

    def is_open(self, login: str) -> bool:
        """Whether a login was begun, and has neither ended nor expired."""
        return self._ends.get(login, 0) > time.time()

    def end(self, login: str) -> None:
        """Close a login, if it is open."""
        with self._lock:
            self._ends.pop(login, None)
