"""Rules for rows: pandera checks that also know which problem to report, and in which cell."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

from schemas.columns import Mask, Positions
from schemas.frames.column_types import ColumnType

Test = Callable[[pd.DataFrame], Mask]
Params = Callable[[pd.DataFrame, int], Mapping[str, Any]]


def _no_params(frame: pd.DataFrame, position: int) -> Mapping[str, Any]:
    return {}


@dataclass(frozen=True)
class RowRule:
    """Something that no row may be, and the problem to report for a row that is."""

    code: str  # of the problem
    column: str  # whose cell is at fault
    broken: Test  # which rows break it
    params: Params = _no_params  # what the message says of the row at a position

    @property
    def name(self) -> str:
        """The name of its check in a schema."""
        return f"{self.code} in {self.column}"

    def holds(self, frame: pd.DataFrame) -> bool:
        """Whether every row keeps the rule.

        pandera gets one answer for the whole table. Given one a row, it would copy every failing
        row into its error, and a bad column has a million.
        """
        return not self.broken(frame).any()


class Breach(NamedTuple):
    """A rule, and the rows that break it."""

    rule: RowRule
    rows: Positions


def refuses(code: str, column: str, params: Params = _no_params) -> Callable[[Test], Any]:
    """Make a model's static method a rule. The method returns the rows that break it."""

    def declare(broken: Test) -> Any:
        rule = RowRule(code, column, broken, params)

        def holds(model: type, frame: pd.DataFrame) -> bool:
            return rule.holds(frame)

        # pandera would keep an argument `name` only for the first model that inherits the check.
        holds.__name__ = rule.name
        check: Any = pa.dataframe_check(description=broken.__doc__)(holds)
        check.rule = rule
        return check

    return declare


def find_breaches(
    model: type[pa.DataFrameModel], frame: pd.DataFrame, further_rules: Sequence[RowRule] = ()
) -> list[Breach]:
    """Validate a table against a model, extended by `further_rules`.

    The breaches are in the order of the rules, the model's first. A missing column or a wrong
    type is a fault of this program and not of a file, so it raises pandera's `SchemaErrors`.
    """
    rules = {rule.name: rule for rule in (*_rules_of(model), *further_rules)}
    schema = copy.copy(_quick_schema(model))
    further_checks = [pa.Check(rule.holds, name=rule.name) for rule in further_rules]
    schema.checks = [*schema.checks, *further_checks]
    try:
        # No setting in the environment may switch validation off.
        with config_context(True, ValidationDepth.SCHEMA_AND_DATA):
            # pandera hangs the schema on the table that it validates, so it gets a shallow copy.
            schema.validate(frame.copy(deep=False), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        failed = {getattr(error.check, "name", None) for error in errors.schema_errors}
        if not failed <= rules.keys():
            raise
        broken = [rule for name, rule in rules.items() if name in failed]
        return [Breach(rule, np.flatnonzero(rule.broken(frame))) for rule in broken]
    return []


@cache
def _rules_of(model: type[pa.DataFrameModel]) -> list[RowRule]:
    members = [member for base in reversed(model.__mro__) for member in vars(base).values()]
    return [member.rule for member in members if isinstance(getattr(member, "rule", None), RowRule)]


@cache
def _quick_schema(model: type[pa.DataFrameModel]) -> pa.DataFrameSchema:
    """Build the model's schema, with one check for all columns that have nothing but a type.

    Column by column, pandera would take longer than a small file takes to read, and it would list
    every serial of a large one.
    """
    schema = model.to_schema()
    plain = {name: column for name, column in schema.columns.items() if not column.checks}

    def has_declared_types(frame: pd.DataFrame) -> bool:
        dtypes = frame.dtypes.to_dict()
        return all(_fits(column, dtypes.get(name)) for name, column in plain.items())

    quick = schema.remove_columns(list(plain))
    quick.checks = [pa.Check(has_declared_types), *quick.checks]
    return quick


def _fits(column: pa.Column, dtype: object | None) -> bool:
    """Whether a table's dtype is the declared one. It is None where the table lacks the column."""
    if dtype is None:
        return not column.required
    if isinstance(column.dtype, ColumnType):
        return column.dtype.admits(dtype)
    return bool(dtype == column.dtype.type)
