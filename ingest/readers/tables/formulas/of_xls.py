"""The formulas of a binary workbook. xlrd skips their records, but can turn them into text."""

import struct
from collections.abc import Iterator

import xlrd
from xlrd.formula import FMLA_TYPE_CELL, FMLA_TYPE_SHARED, decompile_formula

from ingest.readers.tables.formulas.cells import Address, Cells, Formula

# Records and tokens of [MS-XLS].
_FORMULA = 0x0006
_SHARED_FORMULA = 0x04BC
_ARRAY_FORMULA = 0x0221
_BEGIN = 0x0809
_END = 0x000A
_POINTS_TO_SHARED = b"\x01"
_EXCEL_97 = 80


def cells_of_xls(book: xlrd.Book) -> Cells:
    """`book` must be opened on demand."""
    cells = Cells()
    if book.biff_version < _EXCEL_97:
        return cells
    for sheet, start in zip(book.sheets(), book._sh_abs_posn, strict=True):
        for line, column, tokens, kind in _formulas(book.mem, start):
            if text := _decompiled(book, tokens, kind, line, column):
                cells.formulas[Address(sheet.name, line + 1, column + 1)] = Formula(text)
    if cells.formulas:
        for sheet in book.sheets():
            cells.values[sheet.name] = {
                line: {
                    at: value
                    for at, value in enumerate(sheet.row_values(line - 1), 1)
                    if value != ""
                }
                for line in range(1, sheet.nrows + 1)
            }
        cells.names = {x.name.lower(): x.result.text for x in book.name_obj_list if x.result}
    return cells


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """A sheet's records. A chart within it has its own beginning and end."""
    depth = 0
    while position + 4 <= len(stream):
        code, length = struct.unpack_from("<HH", stream, position)
        yield code, stream[position + 4 : position + 4 + length]
        position += 4 + length
        depth += {_BEGIN: 1, _END: -1}.get(code, 0)
        if not depth:
            return


def _formulas(stream: bytes, start: int) -> Iterator[tuple[int, int, bytes, int]]:
    """The line and column from 0, the tokens, and their kind."""
    written = []
    shared = {}
    for code, record in _records(stream, start):
        if code == _FORMULA:
            written.append((record[:4], _tokens(record[20:])))
        elif code == _SHARED_FORMULA and written:  # it follows the first cell that uses it
            shared[written[-1][0]] = (_tokens(record[8:]), FMLA_TYPE_SHARED)
        elif code == _ARRAY_FORMULA and written:
            shared[written[-1][0]] = (_tokens(record[12:]), FMLA_TYPE_CELL)
    for place, tokens in written:
        line, column = struct.unpack("<HH", place)
        if not tokens.startswith(_POINTS_TO_SHARED):
            yield line, column, tokens, FMLA_TYPE_CELL
        elif tokens[1:5] in shared:
            yield line, column, *shared[tokens[1:5]]


def _tokens(counted: bytes) -> bytes:
    return counted[2 : 2 + int.from_bytes(counted[:2], "little")]


def _decompiled(book: xlrd.Book, tokens: bytes, kind: int, line: int, column: int) -> str | None:
    try:
        text = decompile_formula(book, tokens, len(tokens), kind, browx=line, bcolx=column)
    except Exception:  # xlrd raises anything for a token that it does not know
        return None
    return None if text is None else str(text)
