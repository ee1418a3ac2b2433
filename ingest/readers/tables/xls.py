"""The older, binary workbook to sheets."""

import io

import xlrd

from ingest.readers.tables.sheets import Merged, Sheet, as_shown, shapes_a_number


def read_xls(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_sheet(book, own) for own in book.sheets()]


def _sheet(book: xlrd.Book, own: xlrd.sheet.Sheet) -> Sheet:
    merged = [Merged(top + 1, end, left, right - 1) for top, end, left, right in own.merged_cells]
    sheet = Sheet(own.name, bool(own.visibility), merged)
    for number in range(own.nrows):
        row = own.row(number)
        errors = (at for at, cell in enumerate(row) if cell.ctype == xlrd.XL_CELL_ERROR)
        sheet.errors += [xlrd.cellname(number, at) for at in errors]
        if any(cells := [_text(book, cell) for cell in row]):
            sheet.rows.append((number + 1, cells + [""] * (own.ncols - len(cells))))
    return sheet


def _text(book: xlrd.Book, cell: xlrd.sheet.Cell) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ""
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        time = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return as_shown(time.time() if cell.value < 1 else time if cell.value % 1 else time.date())
    known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = (known and known.format_str) or ""
    return as_shown(cell.value, code if shapes_a_number(code) else "")
