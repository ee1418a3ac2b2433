"""The long form (a value a row), the wide form (a gear a row) and CMM tables (a feature a row)."""

from collections import Counter

import numpy as np
import pandas as pd

from acceptance.judging.near_names import holds_defects, resembled
from ingest.options import ReadOptions
from ingest.profiles.profile import IGNORE, Profile
from ingest.raw import RawReadings, text_frame
from ingest.readers.tables.feature_rows import read_feature_rows
from ingest.readers.tables.grid import Grid
from ingest.readers.tables.headings import FIELDS, field_of
from ingest.readers.tables.other_rows import sift
from ingest.text.numbers import looks_numeric, plain_values
from ingest.validation.superseded import MARK
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import categorical, codes, constant, join_text, per_text, where_text
from schemas.problems import InputError, Problem
from schemas.spelling import parse_label, split_unit

_OF_FEATURE_ROWS = ("axis", "nominal", "deviation", "upper", "lower")
_MARKED_NUMBER = r"[<>≤≥≈~(] ?[-+−]?\d+([.,]\d+)?\)?|[-+−]?\d+([.,]\d+)? ?[*!?]+"
_NO_VALUE = r"[-—–?xх*]*|n[/.]?[am]\.?|#n/a|nan|none|null|not measured|н/?д|#н/д|нет|не изм.*"


def read_table(grid: Grid, options: ReadOptions, profile: Profile) -> RawReadings:
    grid.headings = [profile.own_name(heading, i) for i, heading in enumerate(grid.headings)]
    as_read = grid.headings
    fields = find_fields(grid.headings, profile)
    _refuse_repeated_headings(grid, fields, profile)
    shared, problems = sift(grid, fields)
    columns = {name: grid.columns[position] for position, name in fields.items()}
    for name, said in shared.items():
        columns[name] = (
            where_text(columns[name] == "", said, columns[name]) if name in columns else said
        )
    if "time" in columns:
        date = columns.get("measured_at", constant("", len(grid.lines)))
        columns["measured_at"] = join_text(date, columns.pop("time"))
    others = [
        position
        for position, heading in enumerate(as_read)
        if position not in fields and profile.meaning(heading) != IGNORE
    ]
    headings = {name: as_read[position] for position, name in fields.items()}
    if {"characteristic", "value"} & set(columns):
        measured = []
        valued = next((i for i, name in fields.items() if name == "value"), None)
        if valued is not None and (unit := split_unit(grid.headings[valued])[1]):
            headed = constant(unit, len(grid.lines))
            own = columns.get("unit", headed)
            columns["unit"] = where_text(own == "", headed, own)
        raw = RawReadings(text_frame(columns, grid.lines), grid.format, headings)
        for position in [i for i in others if as_read[i].lower() == MARK]:
            is_marked = per_text(pd.Series(grid.columns[position]), _is_true)
            raw.superseded_lines = set(grid.lines[is_marked].tolist())
            others.remove(position)
    else:
        measured = [i for i in others if _holds_readings(grid, i, profile.meaning(as_read[i]))]
        raw = RawReadings(_melt(grid, columns, measured), grid.format, headings)
    raw.problems, raw.warnings = problems, grid.warnings
    plain_values(raw, options.decimal, commas_separate=grid.separator == ",")
    if "characteristic" in columns and set(_OF_FEATURE_ROWS) & set(columns):
        read_feature_rows(raw, columns, options.decimal, profile)
    raw.warnings += [
        Problem("tables.column_ignored", column=as_read[position] or f"#{position + 1}")
        for position in others
        if position not in measured and any(grid.columns[position].categories)
    ]
    return raw


def find_fields(headings: list[str], profile: Profile) -> dict[int, str]:
    """Which columns say whose or what a reading is. The profile's word comes first."""
    mapped = {i: meant for i, heading in enumerate(headings) if (meant := profile.meaning(heading))}
    fields = {i: meant for i, meant in mapped.items() if meant in FIELDS}
    guessed = {i: field_of(heading) for i, heading in enumerate(headings) if i not in mapped}
    fields |= {i: name for i, name in guessed.items() if name and name not in fields.values()}
    if "characteristic" not in fields.values():
        # In a wide table these words head readings or remarks, such as a `Result` of OK.
        unfit = (*_OF_FEATURE_ROWS, *(["value"] if any(map(_is_known, headings)) else []))
        fields = {i: name for i, name in fields.items() if name not in unfit}
    return fields


def _is_true(text: str) -> bool:
    return text.casefold() == "true"


def _is_known(heading: str) -> bool:
    return parse_label(heading).characteristic in CHARACTERISTICS


def _refuse_repeated_headings(grid: Grid, fields: dict[int, str], profile: Profile) -> None:
    meanings = [
        fields.get(i) or parse_label(profile.meaning(heading) or heading)
        for i, heading in enumerate(grid.headings)
    ]
    uses = Counter(meanings)
    problems = [
        Problem(
            "readings.case_lost" if parse_label(heading).rests_on_case else "tables.column_twice",
            line=grid.heading_line,
            column=heading,
        )
        for heading, meaning in zip(grid.headings, meanings, strict=True)
        if heading and uses[meaning] > 1 and profile.meaning(heading) != IGNORE
    ]
    if problems:
        raise InputError(problems)


def _holds_readings(grid: Grid, position: int, meaning: str | None) -> bool:
    heading, column = grid.headings[position], grid.columns[position]
    if meaning or _is_known(heading):
        return True
    if not heading:
        return False
    texts, counts = column.categories, np.bincount(codes(column), minlength=len(column.categories))
    # A marked number is still a reading, and a cell that says "none" is no remark.
    numbers = counts[looks_numeric(texts) | texts.str.fullmatch(_MARKED_NUMBER)].sum()
    if not numbers:
        return holds_defects(heading, texts)
    filled = counts[~texts.str.fullmatch(_NO_VALUE, case=False)].sum()
    return bool(2 * numbers >= filled or resembled(heading, CHARACTERISTICS))


def _melt(grid: Grid, columns: dict[str, pd.Categorical], measured: list[int]) -> pd.DataFrame:
    if not len(grid.lines):
        return text_frame({}, grid.lines)
    if not measured:
        raise InputError([Problem("tables.no_measured_column", line=grid.heading_line)])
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
    return text_frame(long_columns, grid.lines[rows])
