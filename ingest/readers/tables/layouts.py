"""The long form (a value a row), the wide form (a gear a row) and CMM tables (a feature a row)."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ingest.findings import TABLE_ROW, Told, table_rows
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile, is_pass_fail, pass_fail_names
from ingest.raw import ORIGIN, WORKBOOKS, ExportMarks, RawReadings, text_frame
from ingest.readers.tables.columns import (
    OF_FEATURE_ROWS,
    fate_of_column,
    find_fields,
    holds_number,
    join_repeats,
    refuse_repeated_headings,
    without_results,
)
from ingest.readers.tables.dittos import fill_dittos
from ingest.readers.tables.doubtful_cells import (
    find_doubtful_cells,
    leave_out_ignored,
    place_re_checks,
)
from ingest.readers.tables.fates import CellFate
from ingest.readers.tables.feature_rows import read_feature_rows
from ingest.readers.tables.grid import Grid
from ingest.readers.tables.other_rows import take_other_rows
from ingest.readers.tables.place_column import place_column
from ingest.readers.tables.titles import obey_titles
from ingest.text.numbers import plain_values
from ingest.validation.superseded import LEFT_OUT, MARK
from schemas.columns import (
    Array,
    categorical,
    codes,
    concatenate,
    constant,
    join_text,
    matching,
    number_groups,
    per_text,
    where_text,
)
from schemas.frames.readings import GEAR_KEY
from schemas.problems import InputError, Problem
from schemas.spelling import UNFINISHED_CELL, VALUELESS_CELL, split_unit

Columns = dict[str, pd.Categorical]


def read_table(
    grid: Grid, options: ReadOptions, profile: Profile, features: Collection[str], told: Told
) -> RawReadings:
    """`features` are the parts' own. Leaves the fate of each column in the grid."""
    if not grid.true_lines:
        grid.mark((grid.heading_line, grid.headings), CellFate.HEADING)
    grid.headings = [
        profile.own_name(heading, grid.true_position(at))
        for at, heading in enumerate(grid.headings)
    ]
    place_re_checks(grid, told)
    join_repeats(grid, profile, features)
    as_read = grid.headings
    fields = find_fields(as_read, profile) | dict.fromkeys(grid.value_columns, "value")
    fields = without_results(grid, fields, profile)
    fields |= place_column(grid, fields, profile, features)
    refuse_repeated_headings(grid, fields, profile)
    _fill_merged(grid, fields)
    _clear_unfinished(grid, fields)
    fill_dittos(grid, [at for at in fields if _fate_of_field(fields[at]) is not CellFate.READING])
    shared, titles, problems = take_other_rows(grid, fields, profile.rows)
    shared = leave_out_ignored(grid, fields, shared, told)
    checks = _pass_fail_columns(grid, fields, shared, options, profile)
    fields = {at: name for at, name in fields.items() if at not in checks}
    fates = grid.column_fates = {
        at: _fate_of_field(fields[at])
        if at in fields
        else fate_of_column(grid, at, fields, profile.meaning(heading), features)
        for at, heading in enumerate(as_read)
    }
    columns = _named_columns(grid, fields, shared)
    fates |= dict.fromkeys(checks, CellFate.READING)
    headings = {name: as_read[at] for at, name in reversed(fields.items())}
    unread = [at for at, fate in fates.items() if fate is CellFate.SKIPPED and at not in fields]
    if {"characteristic", "value"} & set(columns):
        frame, columns = _long(grid, columns, [at for at in fields if fields[at] == "value"])
    else:
        frame = _melt(grid, columns, [at for at, fate in fates.items() if fate is CellFate.READING])
        problems += _hidden_gears(grid, fields, shared, unread)
    raw = RawReadings(frame, grid.format, headings, problems, grid.warnings)
    raw.problems += _uncalculated_names(grid, fields)
    plain_values(raw, options.decimal, commas_separate=grid.separator == ",")
    if "characteristic" in columns and set(OF_FEATURE_ROWS) & set(columns):
        read_feature_rows(raw, columns, options.decimal, profile)
    obey_titles(raw, titles, grid.titles_beside, has_unit=options.unit is not None)
    _add_unexplained(raw, grid, _named_columns(grid, fields, shared), options)
    raw.findings = find_doubtful_cells(grid, fields, profile, features, told)
    for at in unread:
        if (mark := as_read[at].lower()) in (MARK, LEFT_OUT):
            is_marked = per_text(pd.Series(grid.columns[at]), lambda text: text.lower() == "true")
            lines = {mark: set(grid.lines[is_marked].tolist())}
            raw.export_marks = replace(raw.export_marks or ExportMarks(), **lines)
        elif any(grid.columns[at].categories) and not profile.meaning(as_read[at]):
            raw.warnings.append(
                Problem("tables.column_ignored", column=as_read[at] or grid.position_name(at))
            )
    return raw


def _pass_fail_columns(
    grid: Grid, fields: Mapping[int, str], shared: Columns, options: ReadOptions, profile: Profile
) -> list[int]:
    """Find a wide table's pass/fail checks. One that is named `Gauge` or `Result` is no field."""
    if "characteristic" in fields.values():
        return []
    naming = {at: name for at, name in fields.items() if name in GEAR_KEY}
    parts = _named_columns(grid, naming, shared).get("part")
    names = pass_fail_names(options, () if parts is None else parts.categories)
    return [
        at
        for at, heading in enumerate(grid.headings)
        if at not in naming and is_pass_fail(profile.meaning(heading) or heading, names)
    ]


def _fate_of_field(name: str) -> CellFate:
    if name in ("value", "deviation"):
        return CellFate.READING
    return CellFate.SKIPPED if name in ("nominal", "upper", "lower") else CellFate.NAME


def _fill_merged(grid: Grid, fields: Mapping[int, str]) -> None:
    """A name covers all of its merged rows. A value does not, or one gear's would pass others."""
    sources: dict[int, Array] = {}
    for span in () if grid.true_lines else grid.merged:
        at = span.left - grid.first_column
        first, end = np.searchsorted(grid.lines, [span.top, span.bottom + 1])
        is_name = at in fields and _fate_of_field(fields[at]) is not CellFate.READING
        if is_name and end > first and grid.lines[first] == span.top:
            sources.setdefault(at, np.arange(len(grid.lines)))[first:end] = first
    for at, rows in sources.items():
        grid.columns[at] = grid.columns[at][rows]


def _clear_unfinished(grid: Grid, fields: Mapping[int, str]) -> None:
    """Empty such cells where they hold no gear's place: among names, and in a form's spare rows."""
    if grid.format not in WORKBOOKS:
        return
    is_spare = np.zeros(len(grid.lines), bool)
    for at, name in fields.items():
        if name == "serial":
            is_spare = np.asarray(grid.columns[at] == "")
    for at, column in enumerate(grid.columns):
        is_cleared = matching(column.categories, UNFINISHED_CELL)[codes(column)]
        if fields.get(at, "value") == "value":
            is_cleared = is_cleared & is_spare
        if is_cleared.any():
            cleared = where_text(is_cleared, constant("", len(column)), column)
            grid.columns[at] = cleared.remove_unused_categories()


def _named_columns(grid: Grid, fields: Mapping[int, str], shared: Columns) -> Columns:
    columns = {name: grid.columns[position] for position, name in fields.items()}
    for name, said in shared.items():
        columns[name] = (
            where_text(columns[name] == "", said, columns[name]) if name in columns else said
        )
    if "time" in columns:
        date = columns.get("measured_at", constant("", len(grid.lines)))
        columns["measured_at"] = join_text(date, columns.pop("time"))
    return columns


def _long(grid: Grid, columns: Columns, valued: list[int]) -> tuple[pd.DataFrame, Columns]:
    """With several columns of values, each row is there once for each."""
    copies: list[Columns] = []
    for at in valued:
        own = columns | {"value": grid.columns[at]}
        if unit := split_unit(grid.headings[at])[1]:
            headed = constant(unit, len(grid.lines))
            own["unit"] = where_text((cells := own.get("unit", headed)) == "", headed, cells)
        if place := grid.value_columns.get(at):
            own["characteristic"] = join_text(
                own["characteristic"], constant(place, len(grid.lines))
            )
        if copies:  # a deviation is that of the first value
            own |= {name: constant("", len(grid.lines)) for name in own if name == "deviation"}
        copies.append(own)
    if len(copies) < 2:
        return text_frame(columns := next(iter(copies), columns), grid.lines), columns
    blank = constant("", len(grid.lines))
    columns = {
        name: pd.api.types.union_categoricals([own.get(name, blank) for own in copies])
        for name in {name for own in copies for name in own}
    }
    repeat = np.repeat(np.arange(len(copies), dtype=np.int32), len(grid.lines))
    return text_frame(columns, np.tile(grid.lines, len(copies))).assign(repeat=repeat), columns


def _melt(grid: Grid, columns: Columns, measured: list[int]) -> pd.DataFrame:
    if not len(grid.lines):
        return text_frame({}, grid.lines)
    if not measured:
        raise InputError([Problem("tables.no_measured_column", line=grid.heading_line or None)])
    cells = pd.api.types.union_categoricals([grid.columns[position] for position in measured])
    by_row = codes(cells).reshape(len(measured), -1).T
    kept = np.asarray(cells.categories != "")[by_row]
    # A gear with no values keeps one empty cell, and so is still named.
    kept[:, 0] |= ~kept.any(axis=1)
    rows, labels = np.nonzero(kept)
    long_columns = {name: column[rows] for name, column in columns.items()} | {
        "characteristic": categorical(labels, [grid.headings[position] for position in measured]),
        "value": categorical(by_row[kept], cells.categories),
    }
    lines = np.array(grid.true_lines)[measured][labels] if grid.true_lines else grid.lines[rows]
    frame = text_frame(long_columns, lines)
    if grid.true_lines:
        frame[TABLE_ROW] = grid.lines[rows]
    if grid.repeats:
        repeats = [at + 1 if at in grid.repeats else 0 for at in measured]
        frame["repeat"] = np.array(repeats, np.int32)[labels]
    return frame


def _add_unexplained(raw: RawReadings, grid: Grid, columns: Columns, options: ReadOptions) -> None:
    """Each such number becomes a reading named by its column, and that holds its gear."""
    frames = [raw.frame]
    names = {
        name: columns[name] for name in columns if name not in ("tooth", "flank", "section", "unit")
    }
    for at in (at for at, fate in grid.column_fates.items() if fate is CellFate.UNEXPLAINED):
        name = constant(grid.position_name(at), len(grid.lines))
        frame = text_frame(names | {"characteristic": name, "value": grid.columns[at]}, grid.lines)
        frame = frame.assign(repeat=frame.line)[holds_number(grid.columns[at])]
        frame["value"] = frame.value.cat.remove_unused_categories()
        plain_values(numbers := RawReadings(frame, raw.format), options.decimal, False)
        frames.append(numbers.frame)
    raw.frame = joined(frames)


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    if any(ORIGIN in each for each in frames):
        frames = [each.assign(origin=each.get(ORIGIN, constant("", len(each)))) for each in frames]
    if any(TABLE_ROW in each for each in frames):
        frames = [each.assign(**{TABLE_ROW: table_rows(each)}) for each in frames]
    return concatenate([each.assign(repeat=each.get("repeat", np.int32(0))) for each in frames])


def _hidden_gears(
    grid: Grid, fields: Mapping[int, str], shared: Columns, unread: list[int]
) -> list[Problem]:
    """Rows under one noted serial that a column tells apart may be different pieces."""
    if "serial" not in shared or {"serial", "tooth", "flank"} & set(fields.values()):
        return []
    gears = len(number_groups(codes(shared["serial"]))[1])
    numbered = [at for at in unread if grid.columns[at].categories.str.contains("[0-9]").all()]
    return [
        Problem("tables.whose_serial", column=grid.headings[at] or grid.position_name(at))
        for at in numbered
        if len(number_groups(codes(shared["serial"]), codes(grid.columns[at]))[1]) > gears
    ][:1]


def _uncalculated_names(grid: Grid, fields: Mapping[int, str]) -> list[Problem]:
    return [
        Problem("tables.uncalculated_name", column=grid.headings[at])
        for at, name in fields.items()
        if grid.format == "xlsx" and name != "value"
        if grid.columns[at].categories.str.fullmatch(VALUELESS_CELL).any()
    ]
