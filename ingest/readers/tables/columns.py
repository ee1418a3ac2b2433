"""What each column of a table is for."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from acceptance.judging.grouping.near_names import holds_defects, resembled
from ingest.profiles.profile import IGNORE, Profile
from ingest.readers.tables.fates import CellFate
from ingest.readers.tables.grid import Grid
from ingest.readers.tables.headings import (
    FIELDS,
    field_of,
    is_known,
    is_limit,
    is_remark_heading,
    is_value_heading,
    may_number_rows,
    weak_field_of,
)
from ingest.text.numbers import looks_numeric
from ingest.text.remarks import are_results
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import Array, codes, matching
from schemas.problems import InputError, Problem
from schemas.spelling import VALUELESS_CELL, is_unexplained, parse_label
from schemas.words import NOT_MEASURED

OF_FEATURE_ROWS = ("axis", "nominal", "deviation", "upper", "lower")
_MARKED_NUMBER = rf"[<>≤≥≈~(] ?[-+−]?\d+([.,]\d+)?\)?|[-+−]?\d+([.,]\d+)? ?[*!?]+|{VALUELESS_CELL}"
_NO_VALUE = rf"{NOT_MEASURED}|(?i:[?xх*]*|n[/.]?[am]\.?|nan|none|null|нет)"


def find_fields(headings: list[str], profile: Profile) -> dict[int, str]:
    """Which columns say whose or what a reading is. The profile's word comes first."""
    mapped = {i: meant for i, heading in enumerate(headings) if (meant := profile.meaning(heading))}
    fields = {i: meant for i, meant in mapped.items() if meant in FIELDS}
    guessed = {i: field_of(heading) for i, heading in enumerate(headings) if i not in mapped}
    fields |= {i: name for i, name in guessed.items() if name and name not in fields.values()}
    is_wide = any(map(is_known, headings))
    for at, heading in enumerate(headings):
        name = None if at in mapped else weak_field_of(heading)
        fits = name == "serial" or ("value" in fields.values() and not is_wide)
        if name and fits and name not in fields.values():
            fields[at] = name
    if "characteristic" not in fields.values():
        # In a wide table these words head readings or remarks, such as a `Result` of OK.
        unfit = (*OF_FEATURE_ROWS, "section", *["value"] * is_wide)
        return {i: name for i, name in fields.items() if name not in unfit}
    return fields | {i: "value" for i in guessed if is_value_heading(headings[i])}


def without_results(grid: Grid, fields: dict[int, str], profile: Profile) -> dict[int, str]:
    """Beside the values, a `Result` of `OK` and `NG` is a remark, and no column of values."""
    valued = [at for at, name in fields.items() if name == "value"]
    if len(valued) < 2 and "characteristic" in fields.values():
        return fields
    worded = [
        at
        for at in valued
        if not profile.meaning(grid.headings[at]) and are_results(grid.columns[at].categories)
    ]
    return {at: name for at, name in fields.items() if at not in worded}


def join_repeats(grid: Grid, profile: Profile, own: Collection[str]) -> None:
    """Columns of one feature, by a covering heading or by the profile, become its repeats."""
    features, headings = {name.casefold() for name in own}, list(grid.headings)
    others = [_stem(heading) for at, heading in enumerate(headings) if at not in grid.covers]
    for at, cover in grid.covers.items():
        if any(other.startswith(_stem(cover)) for other in others):
            continue  # beside the feature's own column, `min` and `max` may be its limits
        is_named = profile.meaning(headings[at]) or _stem(headings[at]) in features
        if not is_named and (profile.meaning(cover) or is_known(cover) or _stem(cover) in features):
            headings[at] = cover
    groups = defaultdict(list)
    for at, heading in enumerate(headings):
        meaning = profile.meaning(heading)
        if heading and meaning not in (IGNORE, *FIELDS) and (meaning or not field_of(heading)):
            label = parse_label(meaning or heading)
            # A symbol that a draft copied from its heading settles no doubt about letter case.
            is_copied = label.rests_on_case and (meaning == heading or is_unexplained(heading))
            is_meant = at in grid.covers or bool(meaning and not is_copied)
            groups[label.characteristic.casefold(), label.flank, label.tooth, label.section].append(
                (at, is_meant)
            )
    repeats = set(grid.repeats)
    for group in groups.values():
        unmeant = [at for at, is_meant in group if not is_meant and at not in repeats]
        if len(unmeant) < 2:
            repeats |= {at for at, _ in group} - {(unmeant or group[0])[0]}
    grid.headings, grid.repeats = headings, repeats


def _stem(heading: str) -> str:
    return parse_label(heading).characteristic.casefold()


def refuse_repeated_headings(grid: Grid, fields: Mapping[int, str], profile: Profile) -> None:
    meanings = {
        i: fields.get(i) or parse_label(profile.meaning(heading) or heading)
        for i, heading in enumerate(grid.headings)
        if (heading and profile.meaning(heading) != IGNORE and not is_limit(heading)) or i in fields
        if i not in grid.repeats and not (fields.get(i) == "value" and _is_repeat(grid, i, fields))
    }
    uses = Counter(meanings.values())
    problems = [
        Problem(
            "readings.case_lost" if parse_label(heading).rests_on_case else "tables.column_twice",
            line=grid.heading_line,
            column=heading,
        )
        for i, heading in enumerate(grid.headings)
        if i in meanings and uses[meanings[i]] > 1
    ]
    if problems:
        raise InputError(problems)


def _is_repeat(grid: Grid, position: int, fields: Mapping[int, str]) -> bool:
    """`Actual` beside `Actual 2`; but `Result` beside `Actual` may be anything."""
    stems = [re.sub(r"[\d\s#.]+", "", grid.headings[i]) for i, n in fields.items() if n == "value"]
    return position in grid.value_columns or len(set(stems)) == 1


def fate_of_column(
    grid: Grid, position: int, fields: Mapping[int, str], meaning: str | None, own: Collection[str]
) -> CellFate:
    """For a column that is no field. `own` are the parts' general features."""
    heading, column = grid.headings[position], grid.columns[position]
    is_long = bool({"characteristic", "value"} & set(fields.values()))
    if meaning == IGNORE:
        return CellFate.SKIPPED
    if is_unexplained(meaning or ""):  # a draft's entry that nobody has filled in
        heading = ""
    elif not is_long and (meaning or is_known(heading)):
        return CellFate.READING
    if is_long and heading and not may_decide(meaning or heading, own):
        return CellFate.SKIPPED
    numbers = int(holds_number(column).sum())
    if not numbers:
        is_worded = heading and not is_long and holds_defects(heading, column.categories)
        has_digits = heading and column.categories.str.contains("[0-9]").any()
        is_own = has_digits and not is_long and heading.casefold() in map(str.casefold, own)
        return CellFate.READING if is_worded or is_own else CellFate.SKIPPED
    if (may_number_rows(heading) and _runs(column, position, fields)) or _is_of_limits(
        heading, own
    ):
        return CellFate.SKIPPED
    if not heading or is_long:
        return CellFate.UNEXPLAINED
    filled = int((~matching(column.categories, _NO_VALUE))[codes(column)].sum())
    if may_decide(heading, own):
        return CellFate.READING
    if 2 * numbers < filled:
        return CellFate.SKIPPED
    return (
        CellFate.UNEXPLAINED
        if is_remark_heading(heading) and numbers < filled
        else CellFate.READING
    )


def holds_number(column: pd.Categorical) -> Array:
    """A marked number, such as `>200`, is one too."""
    texts = column.categories
    return (looks_numeric(texts) | matching(texts, _MARKED_NUMBER))[codes(column)]


def may_decide(heading: str, own: Collection[str]) -> bool:
    """Whether a heading is, or is like, a characteristic or one of the parts' features."""
    return is_known(heading) or bool(resembled(heading, [*CHARACTERISTICS, *own]))


def _is_of_limits(heading: str, own: Collection[str]) -> bool:
    return is_limit(heading) and not may_decide(heading, own)


def _runs(column: pd.Categorical, position: int, fields: Mapping[int, str]) -> bool:
    """Whether it counts the rows from 0 or 1, to the left of everything else."""
    if position > min(fields, default=0) or not column.categories.str.fullmatch(r"\d{1,9}").all():
        return False
    numbers = column.categories.astype(int).to_numpy()[codes(column)]
    return bool(fields) and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())
