"""Printed tables, loaded from the very CSV files that a metrologist proofreads."""

import csv
from decimal import Decimal
from functools import cache
from pathlib import Path

Row = dict[str, str]


@cache
def load_table(path: Path) -> tuple[Row, ...]:
    with path.open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))


def find_row(table: tuple[Row, ...], **wanted: Decimal | int | str | None) -> Row:
    """The row that holds all of `wanted`, or an empty one: nothing is extrapolated."""
    return next((row for row in table if all(_holds(row, *item) for item in wanted.items())), {})


def _holds(row: Row, name: str, value: Decimal | int | str | None) -> bool:
    if value is None:
        return False
    if isinstance(value, str):
        return row[name] == value
    upper = Decimal(row[f"{name}_to"])
    if f"{name}_from" in row:
        return Decimal(row[f"{name}_from"]) <= value <= upper
    lower = Decimal(row[f"{name}_over"])
    # A band is over its lower edge, but the first band of modules is "from 1".
    return lower < value <= upper or (name == "module" and value == lower == 1)
