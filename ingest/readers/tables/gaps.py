"""Closing up a sheet's wide gaps, since calamine holds a sheet as a full rectangle."""

import re
from bisect import bisect_right
from dataclasses import dataclass

from ingest.readers.tables.formulas.syntax import column_letters, column_number
from schemas.problems import refusal

MOST_CELLS = 30_000_000
_FAR = 100  # rows or columns; a wider gap is closed up
_ADDRESS = re.compile(rb'(<(?:\w+:)?(?:c|row)\b[^>]*? r=")([A-Z]*)([0-9]{1,9})"')


class Axis:
    """The lines or the columns of a sheet: their true numbers, and those after closing up."""

    def __init__(self, used: set[int]) -> None:
        self._true = [0, *sorted(used - {0})]
        self._closed = [0]
        for before, number in zip(self._true, self._true[1:], strict=False):
            step = number - before
            self._closed.append(self._closed[-1] + (step if step <= _FAR else 2))
        self.length = self._closed[-1]
        self.has_gap = self.length != self._true[-1]
        # How many were taken out before the first that is used.
        self.margin = self._true[1] - self._closed[1] if self.length else 0

    def true(self, closed: int) -> int:
        return _carried_over(closed, self._closed, self._true) if self.has_gap else closed

    def closed(self, true: int) -> int:
        return _carried_over(true, self._true, self._closed) if self.has_gap else true


def _carried_over(number: int, source: list[int], target: list[int]) -> int:
    at = bisect_right(source, number) - 1
    return target[at] + number - source[at]


@dataclass(frozen=True)
class ClosedSheet:
    xml: bytes
    lines: Axis
    columns: Axis

    @property
    def had_gap(self) -> bool:
        return self.lines.has_gap or self.columns.has_gap


def closed_up(xml: bytes) -> ClosedSheet:
    """Move a sheet's cells together. Formulas and merged ranges keep the true addresses."""
    letters = set(re.findall(rb' r="([A-Z]{1,3})[0-9]', xml))
    columns = Axis({column_number(name.decode()) for name in letters})
    lines = Axis(set(map(int, re.findall(rb'row\b[^>]*? r="([0-9]{1,9})"', xml))))
    if columns.length * lines.length > MOST_CELLS:
        raise refusal("tables.sheet_too_large", most=MOST_CELLS)

    def moved(match: re.Match[bytes]) -> bytes:
        column = column_letters(columns.closed(column_number(match[2].decode())))
        return b'%b%b%d"' % (match[1], column.encode(), lines.closed(int(match[3])))

    if lines.has_gap or columns.has_gap:
        xml = _ADDRESS.sub(moved, xml)
    return ClosedSheet(xml, lines, columns)
