"""What became of each cell of a sheet."""

from enum import StrEnum
from typing import NamedTuple


class CellFate(StrEnum):
    """What a cell was read as."""

    READING = "reading"  # a measured value
    NAME = "name"  # or a time: it says whose, what or when a reading is
    HEADING = "heading"  # or a title, or a unit
    SKIPPED = "skipped"  # recognised as no reading: a limit, a summary, a remark, a running number
    UNEXPLAINED = "unexplained"  # anything else


class Cell(NamedTuple):
    """A filled cell of a sheet, with what it was read as."""

    sheet: str
    line: int
    column: int  # from 1
    text: str
    fate: CellFate
