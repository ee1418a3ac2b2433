"""Logs that a machine goes on writing after the watch has filed them away.

A log is always read whole, since one gear's lines may come at different times. The lines that were
stored before are then known as repeats.
"""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

Stamp = tuple[int, int]  # the time of the last change, and the size

_FOLLOWED_SECONDS = 24 * 3600
_NOTES = ".warnings.txt"
_SEPARATORS = (b";", b"\t", b",")


def stamp_of(path: Path) -> Stamp | None:
    with suppress(OSError):
        if path.is_file() and (status := path.stat()).st_size:
            return status.st_mtime_ns, status.st_size
    return None


def whole_lines(data: bytes) -> bytes:
    """Without a last line that is still being written. In UTF-16 a zero may follow the break."""
    end = data.rfind(b"\n") + 1
    return data[: end + (data[:2] == b"\xff\xfe" and end > 0)]


def beginning_of(path: Path, data: bytes, done: Path) -> bytes | None:
    """A machine that opens its log by name for each line starts a new file, with no headings.

    The beginning is then the newest filed file of that name, if their lines are alike.
    """
    with suppress(OSError, ValueError):
        own = re.compile(rf"(\d+_)?{re.escape(path.name)}")
        filed = (each for each in done.iterdir() if own.fullmatch(each.name))
        earlier = max(filed, key=lambda each: (each.stat().st_mtime_ns, len(each.name), each.name))
        before = earlier.read_bytes()
        last, first = before.rstrip().rpartition(b"\n")[2], data.strip().partition(b"\n")[0]
        mark = next((each for each in _SEPARATORS if each in last), None)
        if mark and last.count(mark) == first.count(mark):
            return before if whole_lines(before) == before or data[:1] in b"\r\n" else None
    return None


class Filed:
    """The files in `done`. A machine that keeps its log open goes on writing to it there."""

    def __init__(self, done: Path) -> None:
        self._known: dict[Path, tuple[str, int]] = {}  # the name that it came under, and its size
        with suppress(OSError):
            for path in done.iterdir():
                status = path.stat()
                if time.time() - status.st_mtime > _FOLLOWED_SECONDS or path.name.endswith(_NOTES):
                    continue
                plain = re.sub(r"^\d+_", "", path.name)
                # Moving a file sets only its ctime, and writing to it sets both times.
                grew_unseen = status.st_mtime_ns == status.st_ctime_ns
                name = plain if (done / plain).exists() else path.name
                self._known[path] = (name, 0 if grew_unseen else status.st_size)

    def note(self, path: Path, name: str, size: int) -> None:
        self._known[path] = (name, size)

    def name_of(self, path: Path) -> str | None:
        return self._known[path][0] if path in self._known else None

    def grown(self) -> Iterator[tuple[Path, Stamp]]:
        for path, (_, size) in list(self._known.items()):
            stamp = stamp_of(path)
            if stamp and stamp[1] > size:
                yield path, stamp
            elif stamp is None or time.time() - stamp[0] / 1e9 > _FOLLOWED_SECONDS:
                del self._known[path]
