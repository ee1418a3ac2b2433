"""Cells of the tables. One that ends in ? was reconstructed, and taints what is built on it."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from acceptance.standards.tables import Row, find_row, load_table


class Cell(NamedTuple):
    value: Decimal
    unconfirmed: bool = False


def table(name: str) -> tuple[Row, ...]:
    return load_table(Path(__file__).with_name("tables") / f"table_{name}.csv")


def parse_cell(text: str | None) -> Cell | None:
    return Cell(Decimal(text.rstrip("?")), text.endswith("?")) if text else None


def cell(name: str, size: Decimal | None, **row: Decimal | int | str) -> Cell | None:
    """A heading such as `module_3.5_6.3` is over 3.5 and up to 6.3; the first includes its edge."""
    for heading, text in find_row(table(name), **row).items():
        upper = heading.rpartition("_")[2]
        if size is not None and upper[0].isdigit() and size <= Decimal(upper):
            return parse_cell(text)
    return None


def combine(formula: Callable[..., Decimal], *cells: Cell | None) -> Cell | None:
    present = [each for each in cells if each]
    if len(present) < len(cells):
        return None
    return Cell(formula(*(c.value for c in present)), any(c.unconfirmed for c in present))
