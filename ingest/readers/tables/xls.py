"""The older, binary workbook to sheets."""

import io

import xlrd

from ingest.readers.tables.formulas.cells import Address
from ingest.readers.tables.formulas.of_xls import cells_of_xls
from ingest.readers.tables.formulas.tracing import Tracer
from ingest.readers.tables.looks import looks_of_xls
from ingest.readers.tables.number_formats import as_shown, plain_text, shapes_a_number
from ingest.readers.tables.sheets import Merged, Sheet, address_of, in_place_of_formula
from schemas.spelling import unfinished_cell


def read_xls(data: bytes) -> list[Sheet]:
    # On demand, xlrd keeps the records, in which the formulas are.
    with xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    ) as book:
        sources = book.sheets()
        tracer = Tracer(cells_of_xls(book))
        return [_sheet(source, tracer) for source in sources]


def _sheet(source: xlrd.sheet.Sheet, tracer: Tracer) -> Sheet:
    merged = [
        Merged(top + 1, end, left, right - 1) for top, end, left, right in source.merged_cells
    ]
    sheet = Sheet(source.name, bool(source.visibility), merged, looks=looks_of_xls(source))
    for line in range(1, source.nrows + 1):
        texts = [""] * source.ncols
        for at, cell in enumerate(source.row(line - 1)):
            address = Address(source.name, line, at + 1)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                texts[at] = unfinished_cell(address_of(line, at + 1))
            elif cell.value != "":
                texts[at] = _text(source.book, cell, address, tracer)
        if any(texts):
            sheet.rows.append((line, texts))
    return sheet


def _text(book: xlrd.Book, cell: xlrd.sheet.Cell, address: Address, tracer: Tracer) -> str:
    if address in tracer.cells.formulas:
        name = address_of(address.line, address.column)
        instead = in_place_of_formula(plain_text(cell.value), tracer.basis(address), name)
        if instead is not None:
            return instead
    shown = _shown(book, cell)
    return unfinished_cell(address_of(address.line, address.column)) if shown is None else shown


def _shown(book: xlrd.Book, cell: xlrd.sheet.Cell) -> str | None:
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        time = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return plain_text(
            time.time() if cell.value < 1 else time if cell.value % 1 else time.date()
        )
    known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = (known and known.format_str) or ""
    return as_shown(cell.value, code if shapes_a_number(code) else "")
