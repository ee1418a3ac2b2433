"""Ditto marks, which stand for the name in the cell above."""

from collections.abc import Iterable

import numpy as np

from ingest.readers.tables.grid import Grid
from schemas.columns import categorical, codes, matching

_DITTO = (
    r"""[-–— ]*(?:/ ?/|\\\\|\|\||["〃″„“”«»]{1,2}|''|,,)[-–— ]*"""
    r"|(?i:то ?же|тот же|та же|ditto|dito|dto\.?|do\.|idem|same|(?:same )?as above|wie oben)"
)


def fill_dittos(grid: Grid, positions: Iterable[int]) -> None:
    """With nothing above it, a mark leaves its cell empty."""
    for at in positions:
        column = grid.columns[at]
        marks = matching(column.categories, _DITTO)
        if marks.any():
            rows = np.where(marks[codes(column)], -1, np.arange(len(column)))
            source = np.maximum.accumulate(rows)
            own = np.where(source < 0, len(marks), codes(column).astype(np.int32)[source])
            filled = categorical(own, [*column.categories, ""])
            grid.columns[at] = filled.remove_unused_categories()
