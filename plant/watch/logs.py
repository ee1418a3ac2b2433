"""Logs that a machine goes on writing after the watch has filed them away.

A log is always read whole, since one gear's lines may come at different times. The lines that were
stored before are then known as repeats.
"""

import re
import time
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

Stamp = tuple[int, int]  # the time of the last change, and the size

_FOLLOWED_SECONDS = 24 * 3600
_NOTES = (".warnings.txt", ".problems.txt")
_SEPARATORS = (b";", b"\t", b",")
_LINE_BREAKS = {BOM_UTF16_LE: b"\n\0", BOM_UTF16_BE: b"\0\n"}
_TEXTS = (".csv", ".tsv", ".txt", ".log", ".dat")


def stamp_of(path: Path) -> Stamp | None:
    with suppress(OSError):
        if path.is_file() and (status := path.stat()).st_size:
            return status.st_mtime_ns, status.st_size
    return None


def whole_lines(data: bytes) -> bytes:
    """Without a last line that is still being written. In UTF-16 a zero may follow the break."""
    end = data.rfind(b"\n") + 1
    return data[: end + (data[:2] == b"\xff\xfe" and end > 0)]


def is_text_table(name: str) -> bool:
    return name.lower().endswith(_TEXTS)


def is_unfinished(name: str, data: bytes) -> bool:
    """A value that is cut short reads as another value."""
    return is_text_table(name) and whole_lines(data) != data


def parted_at(data: bytes, line: int) -> tuple[bytes, bytes]:
    """The lines before this one, and the rest under the same first line.

    Empty lines keep the rest at its own line numbers. So a line that is written again further
    down is never taken for the one that was stored before.
    """
    line_break = _LINE_BREAKS.get(data[:2], b"\n")
    lines = []
    rest = data
    for _ in range(line - 1):
        first, found, rest = rest.partition(line_break)
        lines.append(first + found)
    return b"".join(lines), lines[0] + line_break * (line - 2) + rest


def with_beginning(path: Path, data: bytes, folders: Sequence[Path]) -> bytes | None:
    """A machine that opens its log by name for each write starts a new file, with no headings.

    The beginning is then the newest filed file of that name, if the lines at the seam are alike.
    """
    with suppress(OSError, ValueError, IndexError):
        own = re.compile(rf"(\d+_)?{re.escape(path.name)}")
        filed = (x for f in folders if f.is_dir() for x in f.iterdir() if own.fullmatch(x.name))
        earlier = max(filed, key=lambda each: (each.stat().st_mtime_ns, len(each.name), each.name))
        before = earlier.read_bytes()
        for mark in (BOM_UTF8, BOM_UTF16_LE, BOM_UTF16_BE):
            data = data.removeprefix(mark) if before.startswith(mark) else data
        above = [each for each in whole_lines(before).split(b"\n") if each.strip(b"\r\0")]
        cut = before[len(whole_lines(before)) :]
        seam, *below = (cut + data).lstrip(b"\r\n\0").split(b"\n")
        if data.lstrip(b"\0")[:1] in b"\r\n" and cut:  # the break comes first, and ends a line
            above, (seam, *below) = [seam], below
        model = above[-1] if above else below[0]
        separator = next((each for each in _SEPARATORS if each in model), None)
        if separator and (lacking := model.count(separator) - seam.count(separator)) >= 0:
            return None if lacking and below else before + data
    return None


class Filed:
    """The files that were moved. A machine that keeps its log open goes on writing to it there."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._known: dict[Path, tuple[str, int]] = {}  # the name that it came under, and its size
        for folder in folders:
            with suppress(OSError):
                for path in folder.iterdir():
                    self._recall(path)

    def _recall(self, path: Path) -> None:
        status = path.stat()
        if time.time() - status.st_mtime <= _FOLLOWED_SECONDS and not path.name.endswith(_NOTES):
            plain = re.sub(r"^\d+_", "", path.name)
            # Moving a file sets only its ctime, and writing to it sets both times.
            grew_unseen = status.st_mtime_ns == status.st_ctime_ns
            name = plain if path.with_name(plain).exists() else path.name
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
