"""Rows that are not data: titles, units, repeated headings, summaries and footers."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ingest.readers.tables.grid import Grid, Row, has_number
from ingest.readers.tables.headings import SHARED_FIELDS, field_of, is_summary, shared_fields
from ingest.text.numbers import looks_numeric
from schemas.columns import Array, categorical, codes
from schemas.problems import Problem
from schemas.units import known_unit


def sift(grid: Grid, fields: Mapping[int, str]) -> tuple[dict[str, pd.Categorical], list[Problem]]:
    """Takes them out of the grid. Returns what `key: value` lines say of each row, and faults."""
    _take_units_row(grid)
    notes = [(line, shared_fields(cells)) for line, cells in grid.above]
    grid.warnings += [
        _ignored(row)
        for row, (_, said) in zip(grid.above, notes, strict=True)
        if not said and has_number(row[1]) and sum(map(bool, row[1])) > 2
    ]
    problems, kept = [], np.ones(len(grid.lines), bool)
    suspects = {int(grid.lines[i]): i for i in _suspects(grid, fields)}
    for line, cells in [*grid.irregular, *((line, grid.row(i)) for line, i in suspects.items())]:
        filled = [cell for cell in cells if cell]
        if not filled or filled == [heading for heading in grid.headings_as_read if heading]:
            pass
        elif _is_note(filled) and (said := shared_fields(filled)):
            notes.append((line, said))
        elif _is_other_heading(filled):
            problems.append(Problem("tables.second_table", line=line))
        elif _is_remark(cells, fields):
            grid.warnings.append(_ignored((line, cells)))
        elif line in suspects:
            continue
        else:
            problems.append(ragged(grid, (line, cells)))
        if line in suspects:
            kept[suspects[line]] = False
    grid.keep(kept)
    notes.sort(key=lambda note: note[0])
    problems += [*_unplaced_notes(notes, grid.lines), *_shifted_rows(grid)]
    return _spread(notes, grid.lines), problems


def _unplaced_notes(notes: list[tuple[int, dict[str, str]]], lines: Array) -> Iterator[Problem]:
    """With rows above the first of several `Batch:` lines, these may close blocks or open them."""
    for name in SHARED_FIELDS:
        own = [(line, said[name]) for line, said in notes if name in said]
        if len({text for _, text in own}) > 1 and len(lines) and lines[0] < own[0][0]:
            yield Problem("tables.unplaced_note", line=own[0][0], value=own[0][1])


def _shifted_rows(grid: Grid) -> list[Problem]:
    """A heading that ends in a comma leaves room for a decimal comma to shift the cells."""
    if grid.separator != "," or grid.headings[-1]:
        return []
    last = grid.columns[-1]
    shifted = np.flatnonzero(looks_numeric(last.categories)[codes(last)])
    return [Problem("tables.shifted_row", line=int(grid.lines[i])) for i in shifted[:1]]


def ragged(grid: Grid, row: Row) -> Problem:
    counts = {"cells": len(row[1]), "headings": len(grid.headings)}
    return Problem("tables.ragged_row", counts, line=row[0], value=grid.separator.join(row[1]))


def _ignored(row: Row) -> Problem:
    return Problem("tables.line_ignored", line=row[0], value=" ".join(filter(None, row[1])))


def _take_units_row(grid: Grid) -> None:
    cells = grid.row(0) if len(grid.lines) else []
    units = [known_unit(cell) for cell in cells]
    if any(units) and not any(character.isdigit() for cell in cells for character in cell):
        names = zip(grid.headings, cells, units, strict=True)
        others = [
            cell for cell, unit in zip(cells[1:], units[1:], strict=True) if cell and not unit
        ]
        if len(others) <= sum(map(bool, units)):
            grid.headings = [
                f"{name} [{cell.strip('[]()')}]" if unit else name for name, cell, unit in names
            ]
            grid.keep(np.arange(len(grid.lines)) > 0)


def _suspects(grid: Grid, fields: Mapping[int, str]) -> Array:
    """The few rows worth a look one by one, found column-wise."""
    filled = np.zeros(len(grid.lines), np.int16)
    suspect = np.zeros(len(grid.lines), bool)
    for position, column in enumerate(grid.columns):
        texts = column.categories
        filled += np.asarray(texts != "")[codes(column)]
        if position == 0 or fields.get(position) in ("part", "batch", "serial"):
            wordy = np.flatnonzero(texts.str.contains(r"^[^0-9]+(?:[:=]|$)"))
            odd = [i for i in wordy if is_summary(texts[i]) or shared_fields([texts[i], "?"])]
            odd += [i for i in wordy if texts[i] == grid.headings_as_read[position]]
            if odd:
                suspect |= np.isin(codes(column), odd)
    return np.flatnonzero(suspect | (filled <= min(1, len(grid.columns) - 1)))


def _is_note(filled: list[str]) -> bool:
    return ":" in filled[0] or "=" in filled[0] or (len(filled) == 2 and bool(field_of(filled[0])))


def _is_other_heading(filled: list[str]) -> bool:
    return len(filled) > 2 and not has_number(filled) and bool(field_of(filled[0]))


def _is_remark(cells: list[str], fields: Mapping[int, str]) -> bool:
    filled = {position: cell for position, cell in enumerate(cells) if cell}
    serials = [cell for position, cell in filled.items() if fields.get(position) == "serial"]
    first = next(iter(filled.values()))
    if len(filled) == 1:
        # A serial alone is a gear that has yet to be measured.
        return is_summary(first) or " " in first or not (serials or has_number([first]))
    if serials:
        return is_summary(serials[0]) or (is_summary(first) and len(cells) < max(fields) + 1)
    return is_summary(first) and fields.get(next(iter(filled))) != "characteristic"


def _spread(notes: list[tuple[int, dict[str, str]]], lines: Array) -> dict[str, pd.Categorical]:
    """A line speaks for the rows below it, up to the next; the first also for those above."""
    columns = {}
    for name in {name for _, said in notes for name in said}:
        at, texts = zip(*((line, said[name]) for line, said in notes if name in said), strict=True)
        columns[name] = categorical(np.maximum(np.searchsorted(at, lines) - 1, 0), texts)
    return columns
