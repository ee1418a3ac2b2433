"""What became of each cell of a sheet."""

from enum import StrEnum
from typing import NamedTuple


class Fate(StrEnum):
    READING = "reading"
    NAME = "name"  # or a time: it says whose, what or when a reading is
    HEADING = "heading"
    SKIPPED = "skipped"  # recognised as no reading: a limit, a summary, a remark, a running number
    UNEXPLAINED = "unexplained"


class Cell(NamedTuple):
    sheet: str
    line: int
    column: int  # from 1
    text: str
    fate: Fate
