"""The words of pass/fail checks. Each is kept as it was written, and read by its gear's part."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from acceptance.judging.conversion.features import limit_named
from acceptance.parts.specification import Specification
from schemas.columns import Mask, Positions, codes, constant, is_text, number_groups, where_text
from schemas.frames.bases import Basis
from schemas.frames.readings import Readings
from schemas.placeholders.columns import are_values, as_placeholders
from schemas.placeholders.kinds import Kind
from schemas.units import PASS_FAIL, UNSTATED, format_number, scale
from schemas.words import BAD, UNKNOWN, Vocabulary


def words_for(part: Specification | None, name: str) -> Vocabulary | None:
    """Give the words of the part's pass/fail check of this name; None if it has no such check."""
    limit = limit_named(part, name) if part else None
    if part is None or limit is None or limit.unit != PASS_FAIL:
        return None
    return part.definition.limits[limit.characteristic].words


def convert_words(
    readings: Readings, held_to: Positions, specifications: Sequence[Specification]
) -> Readings:
    """Make each word a pass or a failure. One that its revision does not know holds its gear.

    `held_to` is each reading's position in `specifications`.
    """
    if not any(part.pass_fail_checks for part in specifications):
        return readings
    rows = np.flatnonzero(_are_checked(readings, held_to, specifications))
    checked = readings.iloc[rows]
    texts = (checked.characteristic, checked.basis, checked.unit)
    group, first_rows = number_groups(held_to[rows], checked.value.to_numpy(), *map(codes, texts))
    results = []
    for position, first in zip(
        held_to[rows[first_rows]], checked.iloc[first_rows].itertuples(), strict=True
    ):
        words = words_for(specifications[position], str(first.characteristic))
        results.append(words.result_of(_word_of(first)) if words else UNKNOWN)

    values = readings.value.to_numpy().copy()
    values[rows] = np.array(results, np.int64)[group]
    is_checked = np.zeros(len(readings), bool)
    is_checked[rows] = True
    is_unknown = is_checked & (values == UNKNOWN)
    values[is_unknown] = BAD
    unit = where_text(is_checked, constant(PASS_FAIL, len(readings)), readings.unit)
    return as_placeholders(readings.assign(value=values, unit=unit), is_unknown, Kind.UNFIT_WORD)


def _are_checked(
    readings: pd.DataFrame, held_to: Positions, specifications: Sequence[Specification]
) -> Mask:
    """Find the words and the bare numbers whose part has a pass/fail check of their name."""
    may_be = is_text(readings.unit, PASS_FAIL) | is_text(readings.unit, UNSTATED)
    rows = np.flatnonzero(may_be & are_values(readings))
    names = readings.characteristic.iloc[rows]
    group, first_rows = number_groups(held_to[rows], codes(names))
    distinct = zip(held_to[rows[first_rows]], names.iloc[first_rows], strict=True)
    has_check = [words_for(specifications[at], name) is not None for at, name in distinct]
    is_checked = np.zeros(len(readings), bool)
    is_checked[rows] = np.array(has_check, bool)[group]
    return is_checked


def _word_of(reading: Any) -> str:
    """Give the word as it was written. A `1` may have been stored before its part had the check."""
    if reading.unit == UNSTATED:
        return format_number(reading.value / scale(UNSTATED)).replace("−", "-")
    return Basis.parse(reading.basis).word
