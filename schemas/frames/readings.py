"""The pandera schema of readings, and the rules that every row must keep."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

from schemas.columns import Array

GEAR_KEY = ("part", "batch", "serial")
LONG_COLUMNS = (
    *GEAR_KEY,
    "measured_at",
    "characteristic",
    "tooth",
    "flank",
    "value",
    "unit",
    "machine",
    "operator",
    "section",
)

# `tooth` is 0 where there is none, `value` is a scaled integer, and `line` is the file's own.
# Until they are judged, readings also have the column `basis` of `schemas.bases`.
DTYPES = dict.fromkeys(LONG_COLUMNS, "category") | {
    "measured_at": "datetime64[us]",
    "tooth": "int16",
    "value": "int64",
    "line": "int32",
}


class FileReadingModel(pa.DataFrameModel):
    """A validated reading of a file."""


class ReadingModel(FileReadingModel):
    """A reading that has its upload."""


FileReadings = Annotated[pd.DataFrame, FileReadingModel]
Readings = Annotated[pd.DataFrame, ReadingModel]


@dataclass(frozen=True)
class RowRule:
    code: str  # of the problem
    column: str  # whose cell is at fault
    broken: Callable[[pd.DataFrame], Array]
    # What the message needs to say about the row at a position.
    params: Callable[[pd.DataFrame, int], Mapping[str, Any]] = lambda frame, position: {}


def broken_rules(
    frame: pd.DataFrame, rules: Sequence[RowRule], is_typed: bool = False
) -> Iterator[tuple[RowRule, Array]]:
    """Each rule that `frame` breaks, with the positions of the rows that break it.

    `is_typed` says that an earlier pass has checked the types of its columns.
    """
    checks = {str(number): rule for number, rule in enumerate(rules)}
    columns = {
        name: pa.Column(
            # pandera's own test of a category lists all its values, and serials are many.
            None if dtype == "category" or is_typed else dtype,
            [_check(frame, rule, key) for key, rule in checks.items() if rule.column == name],
            nullable=name == "measured_at",
        )
        for name, dtype in DTYPES.items()
        if any(rule.column == name for rule in rules) or not (is_typed or dtype == "category")
    }
    schema = pa.DataFrameSchema(columns, [] if is_typed else [pa.Check(_has_categories)])
    try:
        # No setting in the environment may switch validation off.
        with config_context(True, ValidationDepth.SCHEMA_AND_DATA):
            # pandera keeps the schema for as long as the frame that it validated lives, and the
            # checks hold `frame`: given `frame` itself, it would never let go of it.
            schema.validate(frame.copy(deep=False), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for error in errors.schema_errors:
            if not isinstance(error.check_output, pd.Series) or not hasattr(error.check, "name"):
                raise  # a wrong type is a fault of this program, not of the file
            yield checks[error.check.name], np.flatnonzero(~error.check_output.to_numpy())


def _has_categories(frame: pd.DataFrame) -> bool:
    types, names = frame.dtypes, (name for name in DTYPES if DTYPES[name] == "category")
    return all(isinstance(types[name], pd.CategoricalDtype) for name in names)


def _check(frame: pd.DataFrame, rule: RowRule, name: str) -> pa.Check:
    def holds(column: pd.Series) -> pd.Series | bool:
        broken = rule.broken(frame)
        return pd.Series(~broken, column.index) if broken.any() else True

    # pandera would list every failing row, and a bad column has a million.
    return pa.Check(holds, name=name, ignore_na=False, n_failure_cases=1)
