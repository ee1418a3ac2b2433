"""Columns of any table, for statistics that need no part: control charts and gauge studies."""

import numpy as np
import pandas as pd

from ingest.options import ReadOptions
from ingest.readers.tables.other_rows import ragged
from ingest.readers.tables.reader import read_sheets
from ingest.source import SourceFile
from ingest.text.numbers import parse_numbers, plain_number
from schemas.columns import Array, codes
from schemas.problems import SHOWN_PER_KIND, InputError, Problem, refusal, tidy

# How R and spreadsheets write a missing value.
_MISSING = ("", "NA", "NaN", "nan", "#N/A")


class PlainTable:
    def __init__(self, source: SourceFile, options: ReadOptions) -> None:
        self.name = source.name
        try:
            self.grid, *others = read_sheets(source, options)
            if others:
                names = ", ".join(grid.sheet for grid in (self.grid, *others))
                raise refusal("tables.which_sheet", known=names)
        except InputError as error:
            raise InputError(tidy(error.problems, self.name)) from None
        self._refuse([ragged(self.grid, row) for row in self.grid.irregular])

    def has(self, heading: str) -> bool:
        return heading.casefold() in map(str.casefold, self.grid.headings)

    def texts(self, heading: str) -> Array:
        column = self._column(heading)
        self._refuse_rows("readings.blank", heading, column == "")
        return np.asarray(column)

    def numbers(self, heading: str) -> Array:
        """NaN where a value is missing."""
        column = self._column(heading)
        numbers = parse_numbers(column.categories.map(lambda text: plain_number(text, None)))[
            codes(column)
        ]
        unread = ~np.isfinite(numbers) & ~column.isin(_MISSING)
        self._refuse_rows("readings.not_a_number", heading, unread)
        return numbers

    def _column(self, heading: str) -> pd.Categorical:
        headings = self.grid.headings
        alike = [i for i, own in enumerate(headings) if own.casefold() == heading.casefold()]
        found = [i for i in alike if headings[i] == heading] or alike
        if len(found) > 1:
            self._refuse([Problem("tables.column_twice", column=heading)])
        if not found:
            known = ", ".join(headings)
            self._refuse([Problem("control.no_column", {"name": heading, "known": known})])
        return self.grid.columns[found[0]]

    def _refuse_rows(self, code: str, heading: str, faulty: Array) -> None:
        rows, column = np.flatnonzero(faulty), self._column(heading)
        more = max(0, len(rows) - SHOWN_PER_KIND)
        self._refuse(
            [
                Problem(
                    code, {}, None, int(self.grid.lines[row]), heading, column[row], more * (n == 0)
                )
                for n, row in enumerate(rows[:SHOWN_PER_KIND])
            ]
        )

    def _refuse(self, problems: list[Problem]) -> None:
        if problems:
            raise InputError(tidy(problems, self.name))
