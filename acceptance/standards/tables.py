"""Printed tables, loaded from the very CSV files that a metrologist proofreads."""

import csv
from decimal import Decimal
from functools import cache
from pathlib import Path

Row = dict[str, str]  # each cell's text, by its heading


@cache
def load_table(path: Path) -> tuple[Row, ...]:
    """Read the rows of a CSV file."""
    with path.open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))


def find_row(table: tuple[Row, ...], **wanted: Decimal | int | str | None) -> Row:
    """Find the first row that fits all of `wanted`, or give an empty one. Nothing is extrapolated.

    A text must equal the cell of its name. A number must lie in a band, which is the columns
    `<name>_over` and `<name>_to`; or `<name>_from` and `<name>_to` if it includes its lower edge.
    """
    for row in table:
        if all(_fits(row, name, value) for name, value in wanted.items()):
            return row
    return {}


def _fits(row: Row, name: str, value: Decimal | int | str | None) -> bool:
    if value is None:
        return False
    if isinstance(value, str):
        return row[name] == value
    upper = Decimal(row[f"{name}_to"])
    if f"{name}_from" in row:
        return Decimal(row[f"{name}_from"]) <= value <= upper
    lower = Decimal(row[f"{name}_over"])
    # The first band of modules is printed as "from 1", so it includes its lower edge.
    is_least_module = name == "module" and value == lower == 1
    return lower < value <= upper or is_least_module
