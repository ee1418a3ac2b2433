"""Cells of the printed tables.

A cell that ends in ? was reconstructed from a damaged copy. It is unconfirmed, and so is whatever
is worked out from it.
"""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from acceptance.standards.tables import Row, find_row, load_table


class Cell(NamedTuple):
    """A number from a table, or one that is worked out from such numbers."""

    value: Decimal
    unconfirmed: bool = False


def table(name: str) -> tuple[Row, ...]:
    """Load one of this standard's tables, such as `07_kinematic`."""
    return load_table(Path(__file__).with_name("tables") / f"table_{name}.csv")


def parse_cell(text: str | None) -> Cell | None:
    """Read a cell's text. An empty cell gives None."""
    if not text:
        return None
    return Cell(Decimal(text.rstrip("?")), unconfirmed=text.endswith("?"))


def find_cell(name: str, size: Decimal | None, **row: Decimal | int | str) -> Cell | None:
    """Find the cell of a table in the row that fits `row`, and the column that holds `size`.

    A column such as `module_3.5_6.3` is over 3.5 and up to 6.3. The first includes its lower edge.
    """
    if size is None:
        return None
    for heading, text in find_row(table(name), **row).items():
        upper_edge = heading.rpartition("_")[2]
        if upper_edge[0].isdigit() and size <= Decimal(upper_edge):
            return parse_cell(text)
    return None


def combine(formula: Callable[..., Decimal], *cells: Cell | None) -> Cell | None:
    """Apply a formula to the cells' values. The result is None if any cell is."""
    present = [cell for cell in cells if cell]
    if len(present) < len(cells):
        return None
    value = formula(*(cell.value for cell in present))
    return Cell(value, unconfirmed=any(cell.unconfirmed for cell in present))
