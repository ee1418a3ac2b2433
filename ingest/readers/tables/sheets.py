"""A workbook's sheet as rows of text, whatever the workbook's format."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ingest.readers.tables.formulas.syntax import column_letters
from ingest.readers.tables.formulas.tracing import Basis
from schemas.spelling import unfinished_cell

Row = tuple[int, list[str]]  # the file's own line, and the trimmed cells


class Merged(NamedTuple):
    """Lines, and positions from 0. All four are within the range."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Looks:
    """What a person who opens the sheet does not see, or sees as withdrawn. All count from 1."""

    hidden_lines: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    struck_cells: frozenset[tuple[int, int]] = frozenset()  # each by its line and its column


@dataclass
class Sheet:
    name: str
    is_hidden: bool
    merged: list[Merged]
    rows: list[Row] = field(default_factory=list)
    looks: Looks = Looks()
    margin: int = 0  # empty columns on the left that `rows` and `merged` leave out


def address_of(line: int, column: int) -> str:
    """Such as `C2`. Both count from 1."""
    return f"{column_letters(column)}{line}"


def in_place_of_formula(result: str, basis: Basis, address: str) -> str | None:
    """What stands for a formula that rests on an empty cell. None if its result is to be read.

    With nothing typed it is an empty cell. With a part typed, it holds its gear's place.
    """
    is_word = result and not re.fullmatch(r"[-+0-9.,:e ]*[0-9]%?", result)
    if is_word or not basis.lacks_cell:
        return None
    return unfinished_cell(address) if basis.has_reading else ""
