"""Counts and signatures under a table."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ingest.readers.tables.grid import Grid, has_number
from ingest.readers.tables.sheets import Row
from schemas.spelling import plain_words

_FOOTER = re.compile(
    r"\b(?:checked|inspected|tested|passed|failed|rejected|accepted|good|scrap(?:ped)?|rework(?:ed)?|"
    r"quantity|qty|approved|signed|signature|supervisor|inspector|"
    r"итого|всего|проверен\w*|проверил\w*|годн\w+|брак|забракован\w*|принят\w*|принял\w*|количество|"
    r"начальник|нач|отк|подпись|утверд\w+|контролер|"
    r"geprüft|gut|ausschuss|nacharbeit|anzahl|stückzahl|unterschrift|freigegeben|freigabe|prüfer)\b"
)
_NEAR = 6  # lines, within which a legend stands under the last gear


def begins_footer(text: str) -> bool:
    return not re.search("[0-9]", text) and bool(_FOOTER.search(plain_words(text)))


def is_footer(grid: Grid, row: Row, fields: Mapping[int, str], follows_footer: bool) -> bool:
    """Each number in it follows its own label, and is no more than a count of the rows."""
    line, cells = row
    filled = [cell for cell in cells if cell]
    at = cells.index(filled[0])
    if not re.search("[0-9]", "".join(filled)) and follows_footer:
        return bool(line > grid.lines[-_NEAR:].min(initial=line))
    # In a column of results, `Rejected` begins a gear's own row.
    is_set_off = follows_footer or filled[0].endswith(":") or _follows_gap(grid, line)
    has_place = fields.get(at) == "serial" or (is_set_off and at not in fields)
    if not (has_place and begins_footer(filled[0])):
        return False
    return all(
        cell.isdecimal()
        and len(cell) < 9
        and int(cell) <= len(grid.lines)
        and not has_number([label])
        for label, cell in pairwise(filled)
        if has_number([cell.rstrip("*!?").lstrip("<>≤≥")])
    )


def _follows_gap(grid: Grid, line: int) -> bool:
    before = int(np.searchsorted(grid.lines, line)) - 1
    return before >= 0 and (grid.lines[before] < line - 1 or not any(grid.row(before)))


def is_legend(grid: Grid, row: Row) -> bool:
    """Words alone, after an empty line, with no gear below them."""
    line, cells = row
    if re.search("[0-9]", "".join(cells)) or sum(map(bool, cells)) < 2 or not len(grid.lines):
        return False
    last = range(max(len(grid.lines) - _NEAR, 0), len(grid.lines))
    near = {int(grid.lines[at]): grid.row(at) for at in last} | dict(grid.irregular)
    end = max((at for at, own in near.items() if re.search("[0-9]", "".join(own))), default=line)
    return any(not any(near.get(between, [])) for between in range(end + 1, min(line, end + 9)))
