"""A table as columns of text, and how its heading row is found."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from statistics import median_low

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.readers.tables.headings import is_recognised
from schemas.columns import Array, categorical
from schemas.problems import Problem, refusal

MOST_COLUMNS = 5000
HEAD_ROWS = 200  # the heading must be among these

Row = tuple[int, list[str]]  # the file's own line, and the trimmed cells

_NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9]")


@dataclass
class Grid:
    headings: list[str]
    heading_line: int
    columns: list[pd.Categorical]
    lines: Array
    above: list[Row]
    # Rows with more or fewer cells than there are headings.
    irregular: list[Row] = field(default_factory=list)
    separator: str = ""
    format: str = "csv"
    warnings: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.headings_as_read = self.headings  # before a units row is added to them

    def row(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]

    def keep(self, kept: Array) -> None:
        if not kept.all():
            self.columns = [column[kept].remove_unused_categories() for column in self.columns]
            self.lines = self.lines[kept]


def has_number(cells: Sequence[str]) -> bool:
    return any(map(_NUMBER.fullmatch, cells))


def find_heading(head: Sequence[Row], known: Collection[str] = ()) -> tuple[int, int]:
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
            sum(cell in known or is_recognised(cell) for cell in cells if 0 < len(cell) < 200),
            -position,
        )
        for position, (width, (_, cells)) in enumerate(zip(widths, head, strict=True))
        if width and not has_number(cells) and not any(cell.endswith(":") for cell in cells)
    ]
    if not ranks:
        raise refusal("tables.no_heading" if data else "readings.no_readings")
    # A row of recognised names is the heading even if every row below has a cell too many.
    _, recognised, position = max(ranks, key=lambda rank: (rank[0] or rank[1] > 2, *rank[1:]))
    return -position, recognised


def grid_of_rows(rows: list[Row], heading: int) -> Grid:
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
    texts = pd.Index(pc.utf8_trim_whitespace(encoded.dictionary), dtype="str")
    return categorical(
        encoded.indices.to_numpy().astype(np.min_scalar_type(-len(texts) - 1)), texts
    )
