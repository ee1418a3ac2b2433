"""Following each formula back to the cells that were typed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ingest.readers.tables.formulas.cells import Address, Cells
from ingest.readers.tables.formulas.syntax import Area, Call, Name, Node, parse_formula
from schemas.words import NOT_MEASURED

# These skip empty cells, so a range may have some to spare.
_STATISTICS = re.compile(
    "MAXA?|MINA?|SUM|SUMSQ|AVERAGEA?|MEDIAN|LARGE|SMALL|SUBTOTAL|AGGREGATE|AVEDEV|STDEV.*|VAR.*"
)
# These ask about a cell, and do not take its value.
_QUESTIONS = re.compile("COUNT.*|IS.*|ROWS?|COLUMNS?|CELL|OFFSET|TODAY|NOW")
_CHOICES = ("IF", "IFS", "IFERROR", "IFNA", "CHOOSE", "SWITCH")
_JOINS = ("&", "CONCATENATE", "CONCAT", "TEXTJOIN")
_LOOKUPS = ("VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX", "SUMIF", "SUMIFS")
_KEEPS_ZERO = ("+", "-", "ABS", "ROUND")
_MOST_CELLS = 500  # of a range; a longer one is no gear's readings


@dataclass(frozen=True)
class Basis:
    """What a value rests on. With neither flag it is a constant, the same for every gear."""

    lacks_cell: bool = False  # an empty cell was taken for a number
    has_reading: bool = False  # something typed for this gear went into it
    is_zero: bool = False  # known only where it lacks a cell
    only_cell: Address | None = None  # of a statistic of a single number


_CONSTANT = Basis()
_EMPTY = Basis(lacks_cell=True, is_zero=True)
_READING = Basis(has_reading=True)
_UNFINISHED = Basis(lacks_cell=True, has_reading=True)


class Tracer:
    """Finds the basis of a workbook's cells. A formula that it cannot follow is believed."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._found: dict[Address, Basis] = {}
        self._zeros: dict[Area, bool] = {}
        self._ranges: dict[Area, Basis] = {}

    def basis(self, cell: Address) -> Basis:
        value = self.cells.value(cell)
        if cell not in self.cells.formulas:
            return _EMPTY if _is_blank(value) else _READING
        if cell not in self._found:
            self._found[cell] = _READING  # ends a circular reference
            basis = self._of_formula(cell)
            self._found[cell] = replace(basis, is_zero=value == 0)
        return self._found[cell]

    def _of_formula(self, cell: Address) -> Basis:
        formula = self.cells.formulas[cell]
        try:
            tree = parse_formula(formula.text, cell.sheet, formula.down, formula.right)
            if self.cells.value(cell) == 0 and self._finds_no_zero(tree):
                return _EMPTY
            return self._of(tree, cell)
        except (ValueError, RecursionError):
            return _READING

    def _finds_no_zero(self, tree: Node) -> bool:
        """Whether it is a look-up among cells of which none is a true zero."""
        while isinstance(tree, Call) and tree.name in ("IFERROR", "IFNA", "ABS"):
            tree = tree.arguments[0]
        if not isinstance(tree, Call) or tree.name not in _LOOKUPS:
            return False
        if any(isinstance(each, Name) for each in tree.arguments):
            return False
        areas = [each for each in tree.arguments if isinstance(each, Area)]
        return not any(map(self._may_hold_zero, areas))

    def _may_hold_zero(self, area: Area) -> bool:
        if area not in self._zeros:
            self._zeros[area] = area.sheet not in self.cells.values or any(
                self.cells.value(cell) == 0 and not self.basis(cell).lacks_cell
                for cell in self.cells.filled(area)
            )
        return self._zeros[area]

    def _of(self, tree: Node, cell: Address) -> Basis:
        if isinstance(tree, Name):
            return self._of(self.cells.meaning(tree.text, cell), cell)
        if isinstance(tree, Area):
            return self._of_area(tree)
        if tree is None or _QUESTIONS.fullmatch(tree.name):
            return _CONSTANT
        if _STATISTICS.fullmatch(tree.name):
            return self._of_statistic(tree, cell)
        arguments = [self._of(each, cell) for each in tree.arguments]
        if tree.name in _CHOICES:
            return _of_choice(tree.name, arguments)
        if tree.name in _JOINS:
            return _of_any(arguments)
        return _of_all(tree.name, arguments)

    def _of_area(self, area: Area) -> Basis:
        if area.sheet not in self.cells.values:  # in another workbook
            return _READING
        if (area.top, area.left) != (area.bottom, area.right):
            return self._of_range(area)
        cell = Address(area.sheet, area.top, area.left)
        basis = self.basis(cell)
        if cell in self.cells.formulas and _is_dash(self.cells.value(cell)):
            return _EMPTY
        return replace(basis, has_reading=False) if area.is_fixed else basis

    def _of_range(self, area: Area) -> Basis:
        if area not in self._ranges:
            filled = islice(self.cells.filled(area), _MOST_CELLS)
            self._ranges[area] = _of_any([self.basis(cell) for cell in filled] or [_EMPTY])
        return self._ranges[area]

    def _of_statistic(self, call: Call, cell: Address) -> Basis:
        numbers: list[Basis] = []
        has_text = False
        for argument in call.arguments:
            tree = (
                self.cells.meaning(argument.text, cell) if isinstance(argument, Name) else argument
            )
            if isinstance(tree, Area) and tree.sheet in self.cells.values:
                for source in islice(self.cells.filled(tree), _MOST_CELLS):
                    value = self.cells.value(source)
                    if isinstance(value, str) and value:
                        has_text = has_text or bool(re.search("[0-9]", value))
                    elif value != "" or self.basis(source).has_reading:
                        numbers.append(self._as_member(source, tree))
            elif (basis := self._of(tree, cell)) != _CONSTANT:
                numbers.append(basis)
        if not numbers and any(isinstance(each, Area | Name) for each in call.arguments):
            # A number that was typed as text is skipped by the spreadsheet.
            return _UNFINISHED if has_text else _EMPTY
        # A zero from a spare place changes neither a sum nor a maximum other than zero.
        skips_zeros = call.name == "SUM" or (call.name == "MAX" and self.cells.value(cell) != 0)
        return _of_numbers(numbers, skips_zeros)

    def _as_member(self, cell: Address, area: Area) -> Basis:
        is_one_constant = area.is_fixed and (area.top, area.left) == (area.bottom, area.right)
        if is_one_constant:
            return self._of_area(area)
        return replace(self.basis(cell), only_cell=cell)


def _is_blank(value: object) -> bool:
    return value == "" or _is_dash(value) or (isinstance(value, str) and value.isspace())


def _is_dash(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(NOT_MEASURED, value.strip()))


def _of_all(name: str, arguments: Sequence[Basis]) -> Basis:
    """The basis of arithmetic, which needs every operand."""
    first = arguments[0]
    if name == "-" and first.only_cell and first.only_cell == arguments[-1].only_cell:
        return _UNFINISHED  # the largest minus the smallest of one number
    zeros = [each.is_zero for each in arguments if each != _CONSTANT or name != "ROUND"]
    return Basis(
        lacks_cell=any(each.lacks_cell for each in arguments),
        has_reading=any(each.has_reading for each in arguments),
        is_zero=any(zeros) if name in ("*", "/") else name in _KEEPS_ZERO and all(zeros),
    )


def _of_any(arguments: Sequence[Basis]) -> Basis:
    """The basis of a value for which one sound argument is enough."""
    if any(each.has_reading and not each.lacks_cell for each in arguments):
        return _READING
    return _of_all("", arguments)


def _of_choice(name: str, arguments: Sequence[Basis]) -> Basis:
    """The condition is not worked out. It counts only if it chooses between constants."""
    if name == "IFS":
        branches = arguments[1::2]
    else:
        branches = arguments if name in ("IFERROR", "IFNA") else arguments[1:]
    if any(each.lacks_cell or each.has_reading for each in branches):
        return _of_any(branches)
    return _of_any(arguments)


def _of_numbers(numbers: Sequence[Basis], skips_zeros: bool) -> Basis:
    sound = [each for each in numbers if each.has_reading and not each.lacks_cell]
    false = [each for each in numbers if each.lacks_cell]
    if not sound:
        is_zero = all(each.is_zero for each in numbers)
        return replace(_of_any(numbers or [_CONSTANT]), is_zero=is_zero and bool(false))
    if not all(skips_zeros and each.is_zero and not each.has_reading for each in false):
        return _UNFINISHED
    return replace(_READING, only_cell=sound[0].only_cell if len(sound) == 1 else None)
