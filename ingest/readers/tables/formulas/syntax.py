"""A formula's text as a tree of calls and references. It is never calculated."""

import re
from collections import deque
from functools import reduce
from typing import NamedTuple

LAST_LINE = 2**20
LAST_COLUMN = 2**14

_CELL = r"\$?[A-Z]{1,3}\$?[0-9]+"
_TOKEN = re.compile(
    rf"""(?P<constant>"(?:[^"]|"")*"|\{{[^}}]*\}}|\#[A-Z/0]+[!?]?)
    |(?P<call>[^\W\d][\w.]*\()
    |(?P<area>(?:(?:'(?:[^']|'')+'|[\w.\[\]]+(?::[\w.]+)?)!)?
        (?:{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?[0-9]+:\$?[0-9]+)(?![\w.\[(]))
    |(?P<number>[0-9.]+(?:[Ee][-+]?[0-9]+)?)
    |(?P<name>[\w.\\]+(?:\[(?:[^\[\]]|\[[^\]]*\])*\])?)
    |(?P<sign><=|>=|<>|\S)""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(\$?)([A-Z]*)(\$?)([0-9]*)")
# From the loosest to the tightest.
_OPERATORS = (("=", "<", ">", "<=", ">=", "<>"), ("&",), ("+", "-"), ("*", "/", "^"))


class Area(NamedTuple):
    """Cells, by lines and columns from 1. All four are within the area."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int
    is_fixed: bool = False  # the same for every gear, as `$B$1` is


class Name(NamedTuple):
    """A defined name, or a column of a table such as `Gears[[#This Row],[W max]]`."""

    text: str


class Call(NamedTuple):
    """A function or an operator."""

    name: str
    arguments: tuple["Node", ...]


Node = Area | Name | Call | None  # None is a constant


def column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("@"), letters, 0)


def column_letters(number: int) -> str:
    if not number:
        return ""
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26)


def parse_formula(text: str, sheet: str, down: int = 0, right: int = 0) -> Node:
    """Parse a formula of `sheet`, as if it were copied so many rows down and columns right.

    Raises ValueError for one that is not understood.
    """
    parser = _Parser(text, sheet, down, right)
    tree = parser.expression()
    if parser.tokens:
        raise ValueError(text)
    return tree


class _Parser:
    def __init__(self, text: str, sheet: str, down: int, right: int) -> None:
        self.tokens = deque((match.lastgroup, match[0]) for match in _TOKEN.finditer(text))
        self.sheet = sheet
        self.down = down
        self.right = right

    def expression(self, level: int = 0) -> Node:
        if level == len(_OPERATORS):
            return self._operand()
        tree = self.expression(level + 1)
        while operator := self._take(*_OPERATORS[level]):
            tree = Call(operator, (tree, self.expression(level + 1)))
        return tree

    def _take(self, *signs: str) -> str:
        return self.tokens.popleft()[1] if self.tokens and self.tokens[0][1] in signs else ""

    def _operand(self) -> Node:
        while self._take("+", "-", "@"):
            pass
        if not self.tokens or self.tokens[0][1] in (",", ")"):
            return None  # an argument that is left out
        kind, text = self.tokens.popleft()
        tree: Node = None
        if kind == "call" or text == "(":
            name = re.sub(r"^(_XL\w+\.)+", "", text[:-1].upper())
            arguments = self._arguments()
            tree = Call(name, arguments) if name or len(arguments) > 1 else arguments[0]
        elif kind == "area":
            tree = self._area(text)
        elif kind == "name" and text.upper() not in ("TRUE", "FALSE"):
            tree = Name(text)
        elif kind == "sign":
            raise ValueError(text)
        self._take("%")
        return tree

    def _arguments(self) -> tuple[Node, ...]:
        arguments = [self.expression()]
        while self._take(","):
            arguments.append(self.expression())
        if not self._take(")"):
            raise ValueError("a bracket is not closed")
        return tuple(arguments)

    def _area(self, text: str) -> Area:
        sheet, _, cells = text.rpartition("!")
        if sheet.startswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        corners = cells.split(":")
        top, left = self._corner(corners[0])
        bottom, right = self._corner(corners[-1])
        lines = sorted([top or 1, bottom or LAST_LINE])
        columns = sorted([left or 1, right or LAST_COLUMN])
        is_fixed = all(re.search(r"\$[0-9]", corner) for corner in corners)
        return Area(sheet or self.sheet, lines[0], columns[0], lines[1], columns[1], is_fixed)

    def _corner(self, text: str) -> tuple[int, int]:
        """Its line and its column. Of a whole column or row, the other is 0."""
        match = _CORNER.fullmatch(text)
        if match is None:
            raise ValueError(text)
        line = int(match[4] or 0)
        column = column_number(match[2])
        if line and not (match[3] or (match[1] and not column)):
            line += self.down
        if column and not match[1]:
            column += self.right
        return line, column
