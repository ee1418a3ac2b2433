"""A table as columns of text, and how its heading row is found."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from statistics import median_low
from typing import cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.readers.tables.fates import CellFate
from ingest.readers.tables.headings import (
    SHARED_FIELDS,
    field_of,
    is_known,
    is_qualifier,
    is_recognised,
    is_value_heading,
)
from ingest.readers.tables.sheets import Looks, Merged, Row
from ingest.text.remarks import are_results
from schemas.columns import FEW, Array, categorical
from schemas.problems import Problem, refusal

MOST_COLUMNS = 5000
HEAD_ROWS = 200  # the heading must be among these
NO_HEADING = "#no heading"  # among the known names, it lets a file do without one

_LOOKED_AT = 12
_NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9](?: ×.+)?")


@dataclass
class Grid:
    headings: list[str]
    heading_line: int  # 0 where there is none
    columns: list[pd.Categorical]
    lines: Array
    above: list[Row]
    # Rows with more or fewer cells than there are headings.
    irregular: list[Row] = field(default_factory=list)
    separator: str = ""
    format: str = "csv"
    warnings: list[Problem] = field(default_factory=list)
    sheet: str = ""
    merged: list[Merged] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)
    # The rows that were joined into `headings`, and the columns that continue a merged heading.
    other_headings: list[list[str]] = field(default_factory=list)
    repeats: Collection[int] = ()
    # For columns such as `Bore min` and `Bore max`, the heading that covers them.
    covers: Mapping[int, str] = field(default_factory=dict)
    # Columns of values that are not headed as such, with the tooth or flank that each is of.
    value_columns: Mapping[int, str] = field(default_factory=dict)
    # By the sheet's line and position, the cells outside the rows of data.
    fates: dict[tuple[int, int], CellFate] = field(default_factory=dict)
    # Of each visible sheet that is not read, the cells with which its rows of numbers begin.
    unread_sheets: Mapping[str, set[str]] = field(default_factory=dict)
    column_fates: Mapping[int, CellFate] = field(default_factory=dict)  # in the rows of data
    # The empty columns that were cut off the sheet's left. Other positions do not count them.
    margin: int = 0
    first_column: int = 0  # in the sheet
    # Of the titles over a neighbouring table: those that hold for this one too, and those that may.
    shared_titles: Sequence[Row] = ()
    titles_beside: Sequence[Row] = ()
    # Of a transposed table: the sheet's line for each column, and its position for each line.
    true_lines: Sequence[int] = ()
    true_columns: Mapping[int, int] = field(default_factory=dict)
    # And the sheet's columns that are no gear's, such as `Result`: a cell for each column here.
    beside_gears: Mapping[str, Sequence[str]] = field(default_factory=dict)
    unended_line: int = 0  # the last line, if the file ends in its number with no line break

    def __post_init__(self) -> None:
        self.headings_as_read = self.headings  # before a units row is added to them

    @property
    def has_heading(self) -> bool:
        return self.heading_line > 0

    def row(self, position: int) -> list[str]:
        return [str(column[position]) for column in self.columns]

    def rows(self, most: int | None = None) -> list[Row]:
        """All of the sheet, or down to the `most`-th row of data."""
        cells = zip(*(_first_cells(column, most) for column in self.columns), strict=True)
        body = zip(self.lines[:most].tolist(), map(list, cells), strict=True)
        heading = [(self.heading_line, self.headings)] * self.has_heading
        return sorted([*self.above, *heading, *body, *self.irregular], key=lambda row: row[0])

    def first_rows(self) -> list[Row]:
        """The heading, and the few rows below it."""
        return self.rows(_LOOKED_AT)[len(self.above) :]

    def keep(self, kept: Array) -> None:
        if not kept.all():
            self.columns = [column[kept].remove_unused_categories() for column in self.columns]
            self.lines = self.lines[kept]

    def place(self, line: int, position: int) -> tuple[int, int]:
        """Where a cell of this table stands in the sheet."""
        if line in self.true_columns:
            return self.true_lines[position], self.true_columns[line]
        return line, position + self.first_column

    def true_position(self, position: int) -> int:
        """A column's position as people and profiles count it, but from 0."""
        if self.true_lines:
            return position
        return self.margin + self.first_column + position

    def position_name(self, position: int) -> str:
        """What a column is called by its position, such as `#5`."""
        return f"#{self.true_position(position) + 1}"

    def mark(self, row: Row, fate: CellFate, but: Collection[int] = ()) -> None:
        line, cells = row
        self.fates |= {self.place(line, at): fate for at in range(len(cells)) if at not in but}

    def from_the_sheet_of(self, other: "Grid") -> "Grid":
        names = ("separator", "format", "sheet", "merged", "looks", "unread_sheets", "margin")
        shared = {name: getattr(other, name) for name in names}
        return replace(self, unended_line=other.unended_line, **shared)


def _first_cells(column: pd.Categorical, most: int | None) -> list[str]:
    if len(column.categories) > len(own := column.codes[:most]):
        return cast(list[str], column[:most].tolist())
    texts = column.categories.tolist()
    return [texts[code] for code in own.tolist()]


def has_number(cells: Sequence[str]) -> bool:
    return any(map(_NUMBER.fullmatch, cells))


def heads_gears(rows: Sequence[Row], known: Collection[str]) -> bool:
    """Whether the first row names gears, or one gear's teeth, and characteristics stand below."""
    cells = rows[0][1] if rows else []
    corner = next((at for at, cell in enumerate(cells) if cell), None)
    if corner is None or (name := field_of(cells[corner])) not in ("serial", "characteristic"):
        return False
    others = {at: cell for at, cell in enumerate(cells) if cell and at > corner}
    others = {at: cell for at, cell in others.items() if not _heads_results(rows, at)}
    if any(
        is_known(cell) or is_value_heading(cell) or field_of(cell) in ("serial", "deviation")
        for cell in others.values()
    ):
        return False
    gears = [c for c in others.values() if re.search("[0-9]", c) or is_qualifier(c)]
    if not gears or any(each in known for each in (*gears, *(f"#{at + 1}" for at in others))):
        return False
    if name == "characteristic":
        return len(gears) > 1 or has_number(gears)
    below = takewhile(lambda pair: pair[1][0] == pair[0][0] + 1, pairwise(rows[:_LOOKED_AT]))
    filled = takewhile(any, (row for _, (_, row) in below))
    labels = [row[corner] for row in filled if any(row[corner + 1 :]) and row[corner]]
    labels = [label for label in labels if field_of(label) not in SHARED_FIELDS]
    labels = list(takewhile(lambda label: not field_of(label), labels))
    return any(map(is_known, labels)) or (len(gears) > 1 and _are_words(labels))


def _heads_results(rows: Sequence[Row], position: int) -> bool:
    """Whether a heading such as `Result` follows numbered ones, and has `OK` or `NG` below."""
    headings = rows[0][1]
    if not has_number(headings[:position]) or not is_value_heading(headings[position]):
        return False
    below = [cells[position] for _, cells in rows[1:_LOOKED_AT] if position < len(cells)]
    return are_results(below)


def _are_words(labels: Sequence[str]) -> bool:
    return bool(labels) and not any(re.search("[0-9:]", label) for label in labels)


def find_heading(head: Sequence[Row], known: Collection[str] = ()) -> tuple[int | None, int]:
    """The heading's position in `head`, and how many of its cells are recognised.

    It is the row without numbers that says most. Rows narrower than the data are titles.
    """
    if any(len(cells) > MOST_COLUMNS for _, cells in head):
        raise refusal("tables.too_many_columns", most=MOST_COLUMNS)
    widths = [sum(map(bool, cells)) for _, cells in head]
    data = [width for width, (_, cells) in zip(widths, head, strict=True) if has_number(cells)]
    usual = median_low(data[len(data) // 2 :]) if data else 1
    ranks = [
        (
            width >= usual,
            sum(cell in known or is_recognised(cell) for cell in cells if 0 < len(cell) < 200)
            + 2 * (is_turned and width >= usual),
            -position,
        )
        for position, (width, (_, cells)) in enumerate(zip(widths, head, strict=True))
        if width and not any(cell.endswith(":") for cell in cells)
        if (is_turned := heads_gears(head[position:], known)) or not has_number(cells)
    ]
    # A row of recognised names is the heading even if every row below has a cell too many.
    best = max(ranks, key=lambda rank: (rank[0] or rank[1] > 2, *rank[1:]), default=None)
    if NO_HEADING in known and data:
        first_data = next(at for at, (_, cells) in enumerate(head) if has_number(cells))
        if best is None or (not best[1] and -best[2] > first_data):
            return None, 0
    if best is None:
        raise refusal("tables.no_heading" if data else "readings.no_readings")
    return -best[2], best[1]


def grid_of_rows(rows: list[Row], heading: int | None) -> Grid:
    if heading is None:
        width = max((len(cells) for _, cells in rows if has_number(cells)), default=0)
        rows, heading = [(0, [""] * width), *rows], 0
    line, headings = rows[heading]
    body = [row for row in rows[heading + 1 :] if any(row[1])]
    widths = {len(cells) for _, cells in body if has_number(cells)}
    # Some programs end each data row with a separator, and others only the heading.
    if len(widths) == 1 and not any(headings[(width := widths.pop()) :]):
        unheaded = any(any(cells[len(headings) :]) for _, cells in body)
        headings = headings if unheaded else [*headings, *[""] * width][:width]
    regular = [row for row in body if len(row[1]) == len(headings)]
    columns = [
        trimmed(
            pa.chunked_array([[cells[i] for _, cells in regular]], pa.string()).dictionary_encode()
        )
        for i in range(len(headings))
    ]
    lines = np.array([line for line, _ in regular], np.int32)
    irregular = [row for row in body if len(row[1]) != len(headings)]
    return Grid(headings, line, columns, lines, rows[:heading], irregular)


def trimmed(column: pa.ChunkedArray) -> pd.Categorical:
    encoded = column.combine_chunks()
    texts = pc.utf8_trim_whitespace(encoded.dictionary)
    texts = texts.to_pylist() if len(texts) <= FEW else pd.Index(texts, dtype="str")
    return categorical(
        encoded.indices.to_numpy().astype(np.min_scalar_type(-len(texts) - 1)), texts
    )
