"""Rows that are not data: titles, units, limits, repeated headings, summaries and footers."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ingest.readers.tables.column_numbers import take_column_numbers
from ingest.readers.tables.fates import CellFate
from ingest.readers.tables.footers import begins_footer, is_footer, is_legend
from ingest.readers.tables.grid import Grid, has_number
from ingest.readers.tables.headings import (
    field_of,
    is_known,
    is_limit,
    is_note,
    is_summary,
    may_be_note,
    shared_fields,
)
from ingest.readers.tables.notes import (
    conflicting_notes,
    is_like_serials,
    said_by,
    spread,
    unclear_notes,
    unplaced_notes,
)
from ingest.readers.tables.row_labels import sort_labels
from ingest.readers.tables.sheets import Row
from ingest.text.numbers import looks_numeric
from ingest.text.scales import unit_in
from schemas.columns import Array, codes, containing
from schemas.problems import Problem
from schemas.spelling import stated_unit
from schemas.units import known_unit

_LIMITS_ROWS = 5  # at most, between the heading and the first gear
_MOST_ALIKE = 1000


def take_other_rows(
    grid: Grid, fields: Mapping[int, str], told: Mapping[str, str]
) -> tuple[dict[str, pd.Categorical], list[Row], list[Problem]]:
    """Take the rows that are no gears out of the grid.

    Returns what notes say of each row, the titles, and faults.

    `told` says of rows, by their first cell or serial, whether each is a gear or to be ignored.
    """
    _take_units_row(grid, fields)
    titles = [*grid.shared_titles, *grid.above]
    noted = list(titles)
    for row in grid.above:
        said = said_by(row[1])
        is_stray = not said and has_number(row[1]) and sum(map(bool, row[1])) > 2
        grid.warnings += [_ignored(row)] * is_stray
        grid.mark(
            row, CellFate.NAME if said else CellFate.UNEXPLAINED if is_stray else CellFate.HEADING
        )
    problems, kept = [], np.ones(len(grid.lines), bool)
    suspects = {int(grid.lines[i]): i for i in _suspects(grid, fields, told)}
    headings = [list(filter(None, row)) for row in (grid.headings_as_read, *grid.other_headings)]
    footer_end, loose_notes = -1, []
    for row in sorted([*grid.irregular, *((line, grid.row(i)) for line, i in suspects.items())]):
        line, cells = row
        filled, fate = [cell for cell in cells if cell], CellFate.SKIPPED
        meant = next((told[cell] for cell in filled if cell in told), None)
        if not filled or filled in headings:
            fate = CellFate.HEADING
        elif (
            line in suspects
            and meant != "ignore"
            and (meant or is_like_serials(grid, fields, cells))
        ):
            continue
        elif meant == "ignore":
            pass
        elif is_note(filled) and said_by(filled):
            noted.append(row)
            fate = CellFate.NAME
        elif _states_unit(filled):
            titles.append(row)
            fate = CellFate.HEADING
        elif is_footer(grid, row, fields, footer_end == line - 1):
            grid.warnings.append(_ignored(row))
            footer_end = line
        elif _is_other_heading(grid, row, fields):
            problems.append(Problem("tables.second_table", line=line))
        elif _is_remark(grid, row, fields) or is_legend(grid, row):
            grid.warnings.append(_ignored(row))
            loose_notes += [row] * may_be_note(filled)
            fate = CellFate.UNEXPLAINED if len(filled) == 1 and has_number(filled) else fate
        elif line in suspects:
            continue
        else:
            problems.append(ragged(grid, row))
            fate = CellFate.UNEXPLAINED
        grid.mark(row, fate)
        if line in suspects:
            kept[suspects[line]] = False
    for find in (sort_labels, take_column_numbers):
        positions, doubts = find(grid, fields, told, kept)
        problems += doubts
        for at in positions:
            row, kept[at] = (int(grid.lines[at]), grid.row(at)), False
            grid.warnings.append(_ignored(row))
            grid.mark(row, CellFate.SKIPPED)
    grid.keep(kept)
    notes = [(line, said_by(cells)) for line, cells in sorted(noted, key=lambda row: row[0])]
    problems += [
        *conflicting_notes(noted, grid.lines),
        *unclear_notes(loose_notes, noted, grid.lines),
    ]
    problems += [*unplaced_notes(notes, grid.lines), *_shifted_rows(grid)]
    return spread(notes, grid.lines), titles, [*problems, *_gears_above(grid, fields)]


def _states_unit(filled: list[str]) -> bool:
    is_pair = len(filled) == 2 and field_of(filled[0]) == "unit"
    return bool(unit_in(filled)) if is_pair else all(unit_in([cell]) for cell in filled)


def _gears_above(grid: Grid, fields: Mapping[int, str]) -> list[Problem]:
    """A table above this one that was not recognised must not pass for titles."""
    serials = [grid.columns[at].categories for at, name in fields.items() if name == "serial"]
    rows = ((line, list(filter(None, cells))) for line, cells in grid.above if serials)
    return [
        Problem("tables.table_above", line=line)
        for line, filled in rows
        if has_number(filled[1:])
        and (filled[0] in serials[0] or sum(cell in serials[0] for cell in {*filled}) > 2)
    ][:1]


def _shifted_rows(grid: Grid) -> list[Problem]:
    """A heading that ends in a comma leaves room for a decimal comma to shift the cells."""
    if grid.separator != "," or grid.headings[-1] or not grid.has_heading:
        return []
    last = grid.columns[-1]
    shifted = np.flatnonzero(looks_numeric(last.categories)[codes(last)])
    return [Problem("tables.shifted_row", line=int(grid.lines[i])) for i in shifted[:1]]


def ragged(grid: Grid, row: Row) -> Problem:
    counts = {"cells": len(row[1]), "headings": len(grid.headings)}
    return Problem("tables.ragged_row", counts, line=row[0], value=grid.separator.join(row[1]))


def _ignored(row: Row) -> Problem:
    return Problem("tables.line_ignored", line=row[0], value=" ".join(filter(None, row[1])))


def _take_units_row(grid: Grid, fields: Mapping[int, str]) -> None:
    cells = grid.row(0) if len(grid.lines) else []
    named = [cells[at] for at in fields if cells and fields[at] in ("serial", "characteristic")]
    # Beside a serial or a characteristic, `0.01 mm` is a value.
    may_scale = named and all(not cell or field_of(cell) == "unit" for cell in named)
    units = [stated_unit(cell) if may_scale else known_unit(cell) for cell in cells]
    others = {at: cell for at, cell in enumerate(cells) if cell and not units[at]}
    is_wordy = not re.search("[0-9]", "".join(others.values()))
    if is_wordy and any(units) and len(others.keys() - {0}) <= sum(map(bool, units)):
        names = zip(grid.headings, cells, units, strict=True)
        grid.headings = [
            f"{name} [{cell.strip('[]()')}]" if unit else name for name, cell, unit in names
        ]
        grid.mark((int(grid.lines[0]), cells), CellFate.HEADING)
        grid.keep(np.arange(len(grid.lines)) > 0)


def _suspects(grid: Grid, fields: Mapping[int, str], told: Mapping[str, str]) -> Array:
    """The few rows worth a look one by one, found column-wise."""
    filled = np.zeros(len(grid.lines), np.int16)
    suspect = np.zeros(len(grid.lines), bool)
    suspect[:1] = suspect[-_LIMITS_ROWS:] = True
    # A title may stand further left than its table, and a label under either.
    first_headed = next((at for at, heading in enumerate(grid.headings) if heading), 0)
    for position, column in enumerate(grid.columns):
        texts = column.categories
        filled += np.asarray(texts != "")[codes(column)]
        if position <= first_headed or fields.get(position) in ("part", "batch", "serial"):
            headings = {row[position] for row in (grid.headings_as_read, *grid.other_headings)}
            odd = [i for i in _wordy(texts) if _may_label(texts[i])]
            odd += [*np.flatnonzero(texts.isin([*headings - {""}, *told]))]
            if odd:
                suspect |= np.isin(codes(column), odd)
    if grid.other_headings:  # a repeated heading's other rows are next to it
        suspect |= np.roll(suspect, 1) | np.roll(suspect, -1)
    return np.flatnonzero(suspect | (filled <= min(1, len(grid.columns) - 1)))


def _wordy(texts: pd.Index) -> Array:
    """Of very many that differ only in their numbers, such as `Gear 17`, none is a label."""
    wordy = np.flatnonzero(containing(texts, r"^[^0-9]+(?:[:= ]|$)"))
    if len(wordy) <= _MOST_ALIKE:
        return wordy
    stems = texts[wordy].str.replace("[0-9]+", "", regex=True)
    counts = stems.value_counts()
    return wordy[stems.isin(counts.index[counts <= _MOST_ALIKE]) | stems.str.contains("[:=]")]


def _may_label(text: str) -> bool:
    return is_summary(text) or begins_footer(text) or bool(shared_fields([text, "?"]))


def _is_other_heading(grid: Grid, row: Row, fields: Mapping[int, str]) -> bool:
    """Or a lone word after an empty line, which may head the values below it."""
    line, cells = row
    filled = {at: cell for at, cell in enumerate(cells) if cell}
    at, first = next(iter(filled.items()))
    if has_number(cells) or len(filled) == 2:
        return False
    if len(filled) > 2:
        return bool(field_of(first))
    before = int(np.searchsorted(grid.lines, line))
    after_gap = before and (grid.lines[before - 1] < line - 1 or not any(grid.row(before - 1)))
    leads = any(has_number(grid.row(i)) for i in range(before, min(before + 3, len(grid.lines))))
    is_wide = "characteristic" not in fields.values()
    return bool(is_wide and after_gap and leads and (is_known(first) or (at and at not in fields)))


def _is_remark(grid: Grid, row: Row, fields: Mapping[int, str]) -> bool:
    cells = row[1]
    filled = {position: cell for position, cell in enumerate(cells) if cell}
    serials = [cell for position, cell in filled.items() if fields.get(position) == "serial"]
    at, first = next(iter(filled.items()))
    if len(filled) == 1:
        is_aside = (
            0 < at < len(grid.headings) and not grid.headings[at] and "serial" in fields.values()
        )
        # A serial alone is a gear that has yet to be measured.
        return is_aside or is_summary(first) or " " in first or not (serials or has_number([first]))
    if serials:
        is_beside = is_limit(first) and at not in fields and not re.search("[0-9]", serials[0])
        is_short = is_summary(first) and len(cells) < max(fields) + 1
        return is_summary(serials[0]) or is_beside or is_short
    return is_summary(first) and fields.get(at) != "characteristic"
