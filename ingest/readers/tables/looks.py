"""Finding what a workbook hides or strikes through."""

import re
from collections.abc import Collection, Iterator

import xlrd
from defusedxml.ElementTree import fromstring

from ingest.readers.tables.formulas.syntax import column_number
from ingest.readers.tables.sheets import Looks

# A row or a column is out of sight if it is marked so, or if it has no height or width.
_HIDDEN = rb' (?:hidden="(?:1|true)"|(?:ht|width)="0(?:\.0*)?")'
_LAST_COLUMN = 16384


def struck_styles(styles: bytes | None) -> list[bytes]:
    """List the numbers of an XLSX's styles whose font is struck through."""
    if styles is None or b"strike" not in styles:
        return []
    root = fromstring(styles)
    struck_fonts = set()
    for number, font in enumerate(root.iterfind("{*}fonts/*")):
        strike = font.find("{*}strike")
        if strike is not None and strike.get("val") not in ("0", "false"):
            struck_fonts.add(str(number))
    used = enumerate(root.iterfind("{*}cellXfs/*"))
    return [b"%d" % number for number, style in used if style.get("fontId") in struck_fonts]


def looks_of_xlsx(xml: bytes, struck: Collection[bytes]) -> Looks:
    """Read the looks from a sheet's XML. `struck` are the styles that strike a cell through."""
    struck_cells = frozenset(_cells_in_styles(xml, struck))
    if not re.search(_HIDDEN, xml):
        return Looks(struck_cells=struck_cells)
    lines = [int(row[b"r"]) for row in _hidden_tags(xml, b"row") if b"r" in row]
    columns: set[int] = set()
    for span in _hidden_tags(xml, b"col"):
        last = min(int(span[b"max"]), _LAST_COLUMN)
        columns.update(range(int(span[b"min"]), last + 1))
    return Looks(frozenset(lines), frozenset(columns), struck_cells)


def looks_of_xls(sheet: xlrd.sheet.Sheet) -> Looks:
    """Read the looks of a sheet of the older, binary workbook."""
    book = sheet.book
    lines = [at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden]
    columns = [at + 1 for at, column in sheet.colinfo_map.items() if column.hidden]
    struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    struck_cells = []
    for row in range(sheet.nrows if struck_fonts else 0):
        for at, cell in enumerate(sheet.row(row)):
            if book.xf_list[cell.xf_index].font_index in struck_fonts:
                struck_cells.append((row + 1, at + 1))
    return Looks(frozenset(lines), frozenset(columns), frozenset(struck_cells))


def _hidden_tags(xml: bytes, tag: bytes) -> Iterator[dict[bytes, bytes]]:
    """Give the attributes of each such tag that is hidden."""
    for head in re.findall(rb"<(?:\w+:)?%b( [^>]*)>" % tag, xml):
        if re.search(_HIDDEN, head):
            yield dict(re.findall(rb'(\w+)="([^"]*)"', head))


def _cells_in_styles(xml: bytes, styles: Collection[bytes]) -> Iterator[tuple[int, int]]:
    if not styles:
        return
    in_style = rb'<(?:\w+:)?c(?= )([^>]* s="(?:%b)"[^>]*)>' % b"|".join(styles)
    for head in re.findall(in_style, xml):
        if place := re.search(rb' r="([A-Z]+)([0-9]+)"', head):
            yield int(place[2]), column_number(place[1].decode())
