"""The formulas, defined names and tables in a workbook's XML."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from defusedxml.ElementTree import fromstring

from ingest.readers.tables.formulas.cells import Address, Formula, Table
from ingest.readers.tables.formulas.syntax import column_number

FORMULA = re.compile(rb"<(?:\w+:)?f(?=[ >/])([^>]*)>([^<]*)")


def formulas_in(contents: Iterable[tuple[Address, bytes]]) -> Iterator[tuple[Address, Formula]]:
    """The formula of each cell that has one. `contents` is the XML within one sheet's cells."""
    shared: dict[bytes, tuple[Address, str]] = {}
    for cell, content in contents:
        if not (found := FORMULA.search(content)):
            continue
        text = html.unescape(found[2].decode(errors="replace")).strip()
        if group := re.search(rb' si="([0-9]+)"', found[1]):
            first, text = (cell, text) if text else shared.get(group[1], (cell, ""))
            shared.setdefault(group[1], (first, text))
            yield cell, Formula(text, cell.line - first.line, cell.column - first.column)
        else:
            yield cell, Formula(text)


def defined_names(members: Mapping[str, bytes]) -> dict[str, str]:
    """What each name stands for. One that differs from sheet to sheet is left out."""
    elements = fromstring(members["xl/workbook.xml"]).findall(".//{*}definedName")
    names = [(each.get("name", "").lower(), each.text or "") for each in elements]
    uses = Counter(name for name, _ in names)
    return {name: text for name, text in names if uses[name] == 1}


def tables_in(members: Mapping[str, bytes]) -> dict[str, Table]:
    tables = {}
    for path in members:
        if re.fullmatch(r"xl/tables/[^/]+\.xml", path):
            root = fromstring(members[path])
            left = column_number(re.sub("[^A-Z].*", "", root.get("ref", "")))
            headings = [each.get("name", "") for each in root.iterfind(".//{*}tableColumn")]
            tables[root.get("displayName", "").lower()] = Table(left, headings)
    return tables
