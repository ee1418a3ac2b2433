"""The bytes of a log: a text table to which a machine adds each gear.

A log is always read whole, since one gear's lines may come at different times. The lines that were
stored before are then known as repeats.
"""

import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Sequence
from pathlib import Path

_SEPARATORS = (b";", b"\t", b",")
_LINE_BREAKS = {BOM_UTF16_LE: b"\n\0", BOM_UTF16_BE: b"\0\n"}
_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".log", ".dat")


def whole_lines(data: bytes) -> bytes:
    """Drop a last line that has no line break, since it may still be being written."""
    end = data.rfind(b"\n") + 1
    if end and data.startswith(BOM_UTF16_LE):
        end += 1  # the zero byte that ends the break
    return data[:end]


def is_text_table(name: str) -> bool:
    """Whether a file's name is that of a table in plain text."""
    return name.lower().endswith(_TEXT_ENDINGS)


def is_unfinished(name: str, data: bytes) -> bool:
    """Whether a text table stops in mid-line, where a value cut short would read as another."""
    return is_text_table(name) and whole_lines(data) != data


def split_at_line(data: bytes, line: int) -> tuple[bytes, bytes]:
    """Split a log into the lines before this one, and the rest under the same headings.

    Empty lines keep the rest at its line numbers. So a line that is written again further down
    is never taken for the one that was stored before.
    """
    line_break = _LINE_BREAKS.get(data[:2], b"\n")
    earlier = []
    rest = data
    for _ in range(line - 1):
        text, ending, rest = rest.partition(line_break)
        earlier.append(text + ending)
    headings = earlier[0]
    return b"".join(earlier), headings + line_break * (line - 2) + rest


def with_beginning(path: Path, data: bytes, folders: Sequence[Path]) -> bytes | None:
    """Put a log's filed beginning before its rest. Return None if `data` is no such rest.

    A machine that opens its log by name for each write starts a new file, with no headings, once
    the old one is moved. The beginning is then the newest file of that name in `folders`.
    """
    beginning = _read_newest(path.name, folders)
    if beginning is None:
        return None
    for mark in (BOM_UTF8, BOM_UTF16_LE, BOM_UTF16_BE):
        if beginning.startswith(mark):
            data = data.removeprefix(mark)
    return beginning + data if _continues(beginning, data) else None


def _read_newest(name: str, folders: Sequence[Path]) -> bytes | None:
    """Read the newest file that was filed under this name, with or without a number before it."""
    pattern = re.compile(rf"(\d+_)?{re.escape(name)}")
    try:
        paths = []
        for folder in folders:
            if folder.is_dir():
                paths += [path for path in folder.iterdir() if pattern.fullmatch(path.name)]
        if not paths:
            return None
        newest = max(paths, key=lambda path: (path.stat().st_mtime_ns, len(path.name), path.name))
        return newest.read_bytes()
    except OSError:
        return None


def _continues(beginning: bytes, rest: bytes) -> bool:
    """Whether the line at which the two meet has as many cells as the line beside it."""
    finished = whole_lines(beginning)
    unfinished = beginning[len(finished) :]
    above = [line for line in finished.split(b"\n") if line.strip(b"\r\0")]
    below = (unfinished + rest).lstrip(b"\r\n\0").split(b"\n")
    begins_with_break = rest.lstrip(b"\0")[:1] in (b"", b"\r", b"\n")
    if unfinished and begins_with_break:  # then the unfinished line was whole after all
        above = [below.pop(0)]
    if not below:
        return False
    seam = below.pop(0)
    if not above and not below:
        return False

    neighbour = above[-1] if above else below[0]
    separator = next((mark for mark in _SEPARATORS if mark in neighbour), None)
    if separator is None:
        return False
    lacking = neighbour.count(separator) - seam.count(separator)
    # The very last line may have fewer cells, since it may still be being written.
    return lacking == 0 or (lacking > 0 and not below)
