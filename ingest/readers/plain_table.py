"""Columns of any table, for statistics that need no part: control charts and gauge studies."""

import numpy as np
import pandas as pd

from ingest.options import ReadOptions
from ingest.readers.tables.grid import Grid
from ingest.readers.tables.other_rows import ragged
from ingest.readers.tables.reader import read_sheets
from ingest.source import SourceFile
from ingest.text.numbers import parse_numbers, plain_number
from schemas.columns import Array, Mask, codes
from schemas.problems import SHOWN_PER_KIND, InputError, Problem, refusal, tidy

# How R and spreadsheets write a missing value.
_MISSING = ("", "NA", "NaN", "nan", "#N/A")


class PlainTable:
    """A file's only table. Its columns are found by their headings, in any letter case."""

    def __init__(self, source: SourceFile, options: ReadOptions) -> None:
        self.name = source.name
        try:
            self.grid = _only_sheet(source, options)
        except InputError as error:
            raise InputError(tidy(error.problems, self.name)) from None
        if self.grid.irregular:
            raise self._refusal([ragged(self.grid, row) for row in self.grid.irregular])

    def has(self, heading: str) -> bool:
        """Whether a column has this heading."""
        return heading.casefold() in map(str.casefold, self.grid.headings)

    def texts(self, heading: str) -> Array:
        """Return a column as text, and refuse it if a cell is empty."""
        column = self._column(heading)
        self._refuse_rows("readings.blank", heading, column == "")
        return np.asarray(column)

    def numbers(self, heading: str) -> Array:
        """Return a column as numbers, with NaN where a value is missing. Refuse any other text."""
        column = self._column(heading)
        plain_texts = column.categories.map(lambda text: plain_number(text, None))
        numbers: Array = parse_numbers(plain_texts)[codes(column)]
        is_unreadable = ~np.isfinite(numbers) & ~column.isin(_MISSING)
        self._refuse_rows("readings.not_a_number", heading, is_unreadable)
        return numbers

    def _column(self, heading: str) -> pd.Categorical:
        """Find a column. A heading in the very same letter case is preferred."""
        headings = self.grid.headings
        alike = [n for n, text in enumerate(headings) if text.casefold() == heading.casefold()]
        exact = [n for n in alike if headings[n] == heading]
        positions = exact or alike
        if len(positions) > 1:
            raise self._refusal([Problem("tables.column_twice", column=heading)])
        if not positions:
            params = {"name": heading, "known": ", ".join(headings)}
            raise self._refusal([Problem("control.no_column", params)])
        return self.grid.columns[positions[0]]

    def _refuse_rows(self, code: str, heading: str, is_faulty: Mask) -> None:
        """Refuse the table if any row is faulty, and name the first few."""
        rows = np.flatnonzero(is_faulty)
        if not len(rows):
            return
        column = self._column(heading)
        unlisted = max(0, len(rows) - SHOWN_PER_KIND)
        problems = []
        for row in rows[:SHOWN_PER_KIND].tolist():
            line = int(self.grid.lines[row])
            more = unlisted if row == rows[0] else 0
            problems.append(Problem(code, line=line, column=heading, value=column[row], more=more))
        raise self._refusal(problems)

    def _refusal(self, problems: list[Problem]) -> InputError:
        return InputError(tidy(problems, self.name))


def _only_sheet(source: SourceFile, options: ReadOptions) -> Grid:
    sheets = read_sheets(source, options)
    if len(sheets) > 1:
        raise refusal("tables.which_sheet", known=", ".join(grid.sheet for grid in sheets))
    return sheets[0]
