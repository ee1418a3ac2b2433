"""XLSX to sheets. Calamine gives the values; the XML says how they were meant."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from functools import reduce
from posixpath import basename

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook

from ingest.readers.tables.sheets import Merged, Sheet, as_shown, shapes_a_number
from schemas.problems import refusal
from schemas.spelling import valueless_cell

MOST_CELLS = 30_000_000
_FAR = 100  # rows or columns; a wider gap is closed up, since a sheet is held as a full rectangle
_ADDRESS = re.compile(rb'(<(?:\w+:)?(?:c|row)\b[^>]*? r=")([A-Z]*)([0-9]{1,9})"')
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


def unpack(data: bytes, most_bytes: int) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > most_bytes:
                raise refusal("tables.workbook_too_large", megabytes=most_bytes >> 20)
            names = [n for n in archive.namelist() if n.endswith((".xml", ".rels", "book.bin"))]
            members = {name: archive.read(name) for name in names}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise refusal("tables.bad_workbook", cause=str(error)) from error
    if any(b"<!DOCTYPE" in xml or b"<!ENTITY" in xml for xml in members.values()):
        raise refusal("tables.xml_entities")
    return members


def read_xlsx(data: bytes, members: Mapping[str, bytes]) -> list[Sheet]:
    closed = {name: _closed_up(xml) for name, xml in members.items() if b"sheetData" in xml}
    if any(lines for _, lines in closed.values()):
        data = _packed({**members, **{name: xml for name, (xml, _) in closed.items()}})
    paths, formats = _sheet_paths(members), _formats(members.get("xl/styles.xml"))
    # A program that cannot calculate caches 0, and asks the spreadsheet to calculate on opening.
    zero_is_fake = bool(
        re.search(rb'fullCalcOnLoad="(1|true)"', members.get("xl/workbook.xml", b""))
    )
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        for each in workbook.sheets_metadata:
            values = workbook.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            cells = [list(map(as_shown, row)) for row in values]
            xml, lines = closed.get(paths.get(each.name, ""), (b"", {}))
            sheet = Sheet(each.name, each.visible != type(each.visible).Visible, list(_merged(xml)))
            for line, column, attributes, content in _marked_cells(xml, formats):
                address = f"{column.decode()}{lines.get(line, line)}"
                cells += [[] for _ in range(line - len(cells))]
                row, at = cells[line - 1], _number_of(column) - 1
                row += [""] * (at + 1 - len(row))
                is_fake = row[at] == "0" and zero_is_fake
                has_value = row[at] or (attributes.get(b"t") == b"str" and not zero_is_fake)
                if attributes.get(b"t") == b"e":
                    sheet.errors.append(address)
                elif _FORMULA.search(content) and (is_fake or not has_value):
                    row[at] = valueless_cell(address)
                elif row[at] and (shape := formats.get(attributes.get(b"s", b""))):
                    row[at] = as_shown(values[line - 1][at], shape)
            width = max(map(len, cells), default=0)
            sheet.rows = [
                (lines.get(line, line), row + [""] * (width - len(row)))
                for line, row in enumerate(cells, 1)
            ]
            sheets.append(sheet)
    return sheets


def _number_of(column: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), column, 0)


def _letters(number: int) -> bytes:
    return _letters((number - 1) // 26) + bytes([ord("A") + (number - 1) % 26]) if number else b""


def _closed_up(xml: bytes) -> tuple[bytes, dict[int, int]]:
    """The sheet without its wide gaps and, if it had any, the true line of each of its rows."""
    columns = _ranks({_number_of(name) for name in set(re.findall(rb' r="([A-Z]{1,3})[0-9]', xml))})
    rows = _ranks(set(map(int, re.findall(rb'row\b[^>]*? r="([0-9]{1,9})"', xml))))
    if max(columns.values()) * max(rows.values()) > MOST_CELLS:
        raise refusal("tables.sheet_too_large", most=MOST_CELLS)
    if all(max(ranks) == max(ranks.values()) for ranks in (rows, columns)):
        return xml, {}

    def moved(match: re.Match[bytes]) -> bytes:
        return b'%b%b%d"' % (match[1], _letters(columns[_number_of(match[2])]), rows[int(match[3])])

    lines = {new: old for old, new in rows.items()}
    for line in range(1, max(lines)):
        lines.setdefault(line, lines[line - 1] + 1)
    return _ADDRESS.sub(moved, xml), lines


def _ranks(numbers: set[int]) -> dict[int, int]:
    ranks, last = {0: 0}, 0
    for number in sorted(numbers):
        ranks[number] = ranks[last] + (number - last if number - last <= _FAR else 2)
        last = number
    return ranks


def _packed(members: Mapping[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def _sheet_paths(members: Mapping[str, bytes]) -> dict[str, str]:
    if "xl/workbook.xml" not in members:  # another kind of zipped workbook, such as ODS
        return {}
    by_file = {basename(name): name for name in members}
    links = fromstring(members["xl/_rels/workbook.xml.rels"])
    paths = {link.get("Id"): by_file.get(basename(link.get("Target")), "") for link in links}
    return {
        sheet.get("name"): paths[link]
        for sheet in fromstring(members["xl/workbook.xml"]).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _formats(styles: bytes | None) -> dict[bytes, str]:
    """By the number of a style, the formats that change what a number means."""
    if styles is None:
        return {}
    root = fromstring(styles)
    own = {x.get("numFmtId"): x.get("formatCode") for x in root.iterfind("{*}numFmts/{*}numFmt")}
    used = (
        (_BUILT_IN_FORMATS | own).get(x.get("numFmtId"), "") for x in root.iterfind("{*}cellXfs/*")
    )
    return {b"%d" % number: code for number, code in enumerate(used) if shapes_a_number(code)}


def _merged(xml: bytes) -> Iterator[Merged]:
    for left, top, right, bottom in _MERGED.findall(xml):
        yield Merged(int(top), int(bottom), _number_of(left) - 1, _number_of(right) - 1)


def _marked_cells(
    xml: bytes, formats: Mapping[bytes, str]
) -> Iterator[tuple[int, bytes, dict[bytes, bytes], bytes]]:
    """The line, column, attributes and content of errors, formulas and specially shown numbers."""
    signs = re.compile(b"|".join([b' t="e"', *(b' s="%b"' % style for style in formats)]))
    if not (signs.search(xml) or _FORMULA.search(xml)):
        return
    for head, content in _CELL.findall(xml):
        if signs.search(head) or _FORMULA.search(content):
            attributes = dict(re.findall(rb'(\w+)="([^"]*)"', head))
            if address := re.fullmatch(rb"([A-Z]+)([0-9]+)", attributes.get(b"r", b"")):
                yield int(address[2]), address[1], attributes, content
