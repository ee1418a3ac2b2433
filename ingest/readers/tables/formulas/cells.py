"""A workbook's cells as its formulas see them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ingest.readers.tables.formulas.syntax import Area, Node, parse_formula


class Address(NamedTuple):
    """A cell, by its line and column from 1."""

    sheet: str
    line: int
    column: int


class Formula(NamedTuple):
    """A shared formula is written once, and copied so many rows down and columns right."""

    text: str
    down: int = 0
    right: int = 0


class Table(NamedTuple):
    """A range that is formatted as a table, so that formulas name its columns."""

    left: int
    headings: list[str]


@dataclass
class Cells:
    # By sheet, line and column. A cell with neither a value nor a formula is left out.
    values: dict[str, dict[int, dict[int, Any]]] = field(default_factory=dict)
    formulas: dict[Address, Formula] = field(default_factory=dict)
    # Both by the name in lower case.
    names: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)

    def value(self, cell: Address) -> Any:
        return self.values[cell.sheet].get(cell.line, {}).get(cell.column, "")

    def filled(self, area: Area) -> Iterator[Address]:
        """The area's cells that hold something."""
        rows = self.values[area.sheet]
        lines = range(area.top, area.bottom + 1)
        for line in lines if len(lines) < len(rows) else filter(lines.__contains__, rows):
            for column in rows.get(line, ()):
                if area.left <= column <= area.right:
                    yield Address(area.sheet, line, column)

    def meaning(self, name: str, cell: Address) -> Node:
        """What a name in the cell's formula stands for. Raises ValueError if it is unknown."""
        if name.lower() in self.names:
            return parse_formula(self.names[name.lower()], cell.sheet)
        table = self.tables.get(name.partition("[")[0].lower())
        parts = [re.sub("'(.)", r"\1", part) for part in re.findall(r"\[([^\[\]]*)\]", name)]
        if table is None or len(parts) < 2 or parts[0] != "#This Row":
            raise ValueError(name)
        left = table.left + table.headings.index(parts[1])
        right = table.left + table.headings.index(parts[-1])
        return Area(cell.sheet, cell.line, left, cell.line, right)
