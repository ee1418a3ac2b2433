"""A grid in the long form (a value a row) or the wide form (a gear a row) to raw readings."""

from collections import Counter

import numpy as np
import pandas as pd

from ingest.numbers import parse_numbers
from ingest.raw import RawReadings, text_frame
from ingest.readers.delimited import Grid
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import categorical, codes
from schemas.problems import InputError, Problem
from schemas.readings import LONG_COLUMNS
from schemas.spelling import parse_label, plain_words

_FIELD_BY_HEADING = {plain_words(name): name for name in LONG_COLUMNS}


def read_table(grid: Grid) -> RawReadings:
    fields = {
        position: _FIELD_BY_HEADING[plain_words(heading)]
        for position, heading in enumerate(grid.headings)
        if plain_words(heading) in _FIELD_BY_HEADING
    }
    _refuse_repeated_headings(grid, fields)
    others = [position for position in range(len(grid.headings)) if position not in fields]
    columns = {name: grid.columns[position] for position, name in fields.items()}
    if "characteristic" in columns or "value" in columns:
        measured, frame = [], text_frame(columns, grid.lines)
    else:
        measured = [position for position in others if _holds_readings(grid, position)]
        frame = _melt(grid, columns, measured)
    ignored = [
        Problem("tables.column_ignored", column=grid.headings[position] or str(position + 1))
        for position in others
        if position not in measured and any(grid.columns[position].categories)
    ]
    headings = {name: grid.headings[position] for position, name in fields.items()}
    return RawReadings(frame, "csv", headings, grid.problems, ignored)


def _refuse_repeated_headings(grid: Grid, fields: dict[int, str]) -> None:
    meanings = [fields.get(i) or parse_label(heading) for i, heading in enumerate(grid.headings)]
    uses = Counter(meanings)
    problems = [
        Problem(
            "readings.case_lost" if parse_label(heading).rests_on_case else "tables.column_twice",
            line=1,
            column=heading,
        )
        for heading, meaning in zip(grid.headings, meanings, strict=True)
        if heading and uses[meaning] > 1
    ]
    if problems:
        raise InputError(problems)


def _holds_readings(grid: Grid, position: int) -> bool:
    heading, column = grid.headings[position], grid.columns[position]
    if parse_label(heading).characteristic in CHARACTERISTICS:
        return True
    numbers = np.isfinite(parse_numbers(column.categories))[codes(column)].sum()
    return bool(heading and numbers and 2 * numbers >= (column != "").sum())


def _melt(grid: Grid, columns: dict[str, pd.Categorical], measured: list[int]) -> pd.DataFrame:
    if not measured:
        raise InputError([Problem("tables.no_measured_column", line=1)])
    cells = pd.api.types.union_categoricals([grid.columns[position] for position in measured])
    by_row = codes(cells).reshape(len(measured), -1).T
    kept = np.asarray(cells.categories != "")[by_row]
    # A gear with no values keeps one empty cell, and so is still named.
    kept[:, 0] |= ~kept.any(axis=1)
    rows, labels = np.nonzero(kept)
    long_columns = {name: column[rows] for name, column in columns.items()} | {
        "characteristic": categorical(labels, [grid.headings[position] for position in measured]),
        "value": categorical(by_row[kept], cells.categories),
    }
    return text_frame(long_columns, grid.lines[rows])
