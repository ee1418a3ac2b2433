"""The cells of a table that may speak against a gear whose numbers pass.

Where an answer has said what such cells mean, they are read so, and are no longer in doubt.
"""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from acceptance.questions.effects import IGNORED
from acceptance.questions.of_cells import (
    HALF_WRITTEN,
    HIDDEN_ROWS,
    RE_CHECK,
    STRUCK_VALUES,
    WORD_OF_FAILURE,
    last_value,
)
from ingest.findings import Finding, Spot, Told
from ingest.profiles.profile import IGNORE, Profile
from ingest.readers.tables.columns import holds_number, may_decide
from ingest.readers.tables.fates import CellFate
from ingest.readers.tables.grid import Grid
from ingest.text.remarks import is_re_check, say_failure
from schemas.columns import Mask, codes, constant, where_text
from schemas.spelling import split_unit

_OF_VALUES = ("value", "deviation")
_Cells = Mapping[int, Mask]  # by column, whether each row's cell is meant


def place_re_checks(grid: Grid, told: Told) -> None:
    """Head each explained column of re-checks as the one that it repeats, or else empty it."""
    for at, heading in enumerate(grid.headings):
        first = told.get((RE_CHECK, heading))
        if first == IGNORED:
            _empty(grid, {at: np.ones(len(grid.lines), bool)})
        elif first:
            unit = split_unit(heading)[1]
            grid.headings[at] = f"{split_unit(first)[0]} [{unit}]" if unit else first
            grid.repeats = {*grid.repeats, at}


def leave_out_ignored(
    grid: Grid, fields: Mapping[int, str], shared: dict[str, pd.Categorical], told: Told
) -> dict[str, pd.Categorical]:
    """Take out the hidden rows, the struck values and the last value, if answers say so.

    `shared` is what notes say of each row. It is returned for the rows that are left.
    """
    if told.get((HIDDEN_ROWS, "")) == IGNORED:
        is_hidden = _are_hidden(grid)
        for line in grid.lines[is_hidden].tolist():
            grid.mark((line, grid.headings), CellFate.SKIPPED)
        grid.keep(~is_hidden)
        shared = {name: said[~is_hidden] for name, said in shared.items()}
    if told.get((STRUCK_VALUES, "")) == IGNORED:
        _empty(grid, _struck_values(grid, fields))
    if _said_of_last_value(grid, told) == IGNORED:
        _empty(grid, _last_cell(grid))
    return shared


def find_doubtful_cells(
    grid: Grid, fields: Mapping[int, str], profile: Profile, features: Collection[str], told: Told
) -> list[Finding]:
    """List what is in doubt, once the grid's columns have their fates."""
    findings = [
        Finding(WORD_OF_FAILURE, list(_words_of_failure(grid, fields, profile, told))),
        *_re_checks(grid, fields, profile, features),
    ]
    if (HIDDEN_ROWS, "") not in told and (grid.looks.hidden_lines or grid.looks.hidden_columns):
        hidden = dict.fromkeys(range(len(grid.columns)), _are_hidden(grid))
        findings.append(_among_values(HIDDEN_ROWS, grid, hidden))
    if (STRUCK_VALUES, "") not in told:
        findings.append(_among_values(STRUCK_VALUES, grid, _struck_values(grid, fields)))
    if not _said_of_last_value(grid, told):
        for spot in _among_values(HALF_WRITTEN, grid, _last_cell(grid)).spots:
            findings.append(Finding(HALF_WRITTEN, [spot], key=last_value(spot.line, spot.text)))
    return [finding for finding in findings if finding.spots]


def _name(grid: Grid, position: int) -> str:
    """Name a column as a profile would."""
    return grid.headings[position] or grid.position_name(position)


def _spots(grid: Grid, position: int, is_meant: Mask) -> list[Spot]:
    name = _name(grid, position)
    cells = zip(grid.lines[is_meant].tolist(), grid.columns[position][is_meant], strict=True)
    return [Spot([row], grid.place(row, position)[0], name, text) for row, text in cells if text]


def _empty(grid: Grid, cells: _Cells) -> None:
    for at, is_meant in cells.items():
        emptied = where_text(is_meant, constant("", len(is_meant)), grid.columns[at])
        grid.columns[at] = emptied.remove_unused_categories()


def _among_values(kind: str, grid: Grid, cells: _Cells) -> Finding:
    """Make one finding of those of the cells that hold values."""
    spots = []
    for at, is_meant in cells.items():
        if grid.column_fates[at] in (CellFate.READING, CellFate.UNEXPLAINED):
            spots += _spots(grid, at, is_meant)
    return Finding(kind, sorted(spots, key=lambda spot: spot.line))


def _words_of_failure(
    grid: Grid, fields: Mapping[int, str], profile: Profile, told: Told
) -> Iterator[Spot]:
    def is_heeded(name: str) -> bool:
        return profile.meaning(name) != IGNORE and (WORD_OF_FAILURE, name) not in told

    for at, fate in grid.column_fates.items():
        if at not in fields and fate is not CellFate.READING and is_heeded(_name(grid, at)):
            says_failure = say_failure(grid.columns[at].categories)
            if says_failure.any():
                yield from _spots(grid, at, says_failure[codes(grid.columns[at])])

    # Where gears stand in columns, a word on a line speaks of all that have a value there.
    for name in filter(is_heeded, grid.beside_gears):
        cells = grid.beside_gears[name]
        for at in np.flatnonzero(say_failure(pd.Index(list(cells), dtype="str"))).tolist():
            rows = grid.lines[np.asarray(grid.columns[at] != "")].tolist()
            yield Spot(rows or grid.lines.tolist(), grid.true_lines[at], name, cells[at])


def _re_checks(
    grid: Grid, fields: Mapping[int, str], profile: Profile, features: Collection[str]
) -> Iterator[Finding]:
    """Find the columns of second measurements. Each is most likely of the nearest on its left."""
    re_checks = [at for at, heading in enumerate(grid.headings) if is_re_check(heading)]
    measured = [
        at
        for at, fate in grid.column_fates.items()
        if fate is CellFate.READING and at not in re_checks and fields.get(at) != "deviation"
    ]
    for at in re_checks if measured else ():
        heading = grid.headings[at]
        # One that names its characteristic is read as that, or is asked about as a near name.
        if at in fields or profile.meaning(heading) or may_decide(heading, features):
            continue
        nearest_first = [other for other in reversed(measured) if other < at] + measured
        choices = list(dict.fromkeys(grid.headings[other] for other in nearest_first))
        spots = _spots(grid, at, holds_number(grid.columns[at]))
        yield Finding(RE_CHECK, spots, key=heading, params={"name": heading, "choices": choices})


def _last_cell(grid: Grid) -> _Cells:
    """Point to the cell in which the file ends with no line break, if it is one of this table."""
    if not (grid.unended_line and len(grid.lines)):
        return {}
    last = len(grid.columns) - 1
    if grid.place(int(grid.lines[-1]), last)[0] != grid.unended_line:
        return {}
    return {last: grid.lines == grid.lines[-1]}


def _said_of_last_value(grid: Grid, told: Told) -> str | None:
    """Look up what was said of this very value, or else of all that end such files."""
    if not _last_cell(grid):
        return None
    subject = last_value(grid.unended_line, str(grid.columns[-1][-1]))
    return told.get((HALF_WRITTEN, subject)) or told.get((HALF_WRITTEN, ""))


def _are_hidden(grid: Grid) -> Mask:
    """Whether each row is hidden. Where gears stand in columns, those are the rows."""
    if not grid.true_lines:
        return np.isin(grid.lines, list(grid.looks.hidden_lines))
    columns = [grid.margin + grid.true_columns[line] + 1 for line in grid.lines.tolist()]
    return np.isin(columns, list(grid.looks.hidden_columns))


def _struck_values(grid: Grid, fields: Mapping[int, str]) -> _Cells:
    """Point to the values that are struck through. A struck serial strikes its whole row."""

    def are_struck(position: int) -> Mask:
        places = (grid.place(line, position) for line in grid.lines.tolist())
        cells = [(line, grid.margin + at + 1) for line, at in places]
        return np.array([cell in grid.looks.struck_cells for cell in cells], bool)

    if not grid.looks.struck_cells:
        return {}
    is_row_struck = np.zeros(len(grid.lines), bool)
    for at, name in fields.items():
        if name == "serial":
            is_row_struck |= are_struck(at)
    valued = [at for at in range(len(grid.columns)) if fields.get(at, "value") in _OF_VALUES]
    return {at: is_row_struck | are_struck(at) for at in valued}
