"""The cells of pass/fail checks, such as `Visual`, read by the words of each row's part."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from acceptance.judging.conversion.words import words_for
from acceptance.parts.specification import Specification
from ingest.raw import RawReadings
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import (
    Mask,
    codes,
    constant,
    is_text,
    map_text,
    number_groups,
    per_text,
    where_text,
)
from schemas.frames.bases import Basis
from schemas.frames.parsed_readings import ParsedReadings
from schemas.frames.rules import RowRule
from schemas.placeholders.columns import are_values
from schemas.units import PASS_FAIL
from schemas.words import UNKNOWN, USUAL_WORDS, Vocabulary, plain_word

_Parts = Mapping[str, Specification]


def with_pass_fail(raw: RawReadings, rows: ParsedReadings, parts: _Parts) -> ParsedReadings:
    """Give each such row its result as its value, which is `UNKNOWN` for an unknown word.

    They are the rows that a part checks so, and those whose unit says so, as an export's does.
    """
    is_checked = _are_checked(rows, parts)
    if not is_checked.any():
        return rows
    positions = np.flatnonzero(is_checked)
    checked = rows.iloc[positions]
    cells = raw.frame.value.iloc[positions]
    group, first_rows = number_groups(*map(codes, (checked.part, checked.characteristic, cells)))
    results = [_words_at(parts, checked, row).result_of(cells.iloc[row]) for row in first_rows]
    values = rows.value.to_numpy().copy()
    values[positions] = np.array(results, np.int64)[group]
    return rows.assign(
        value=values,
        unit=where_text(is_checked, constant(PASS_FAIL, len(rows)), rows.unit),
        is_word=rows.is_word | is_checked,
        is_number=rows.is_number | is_checked,
    )


def known_word_rule(parts: _Parts) -> RowRule:
    """Make the rule that a pass/fail check's word is one for good or one for bad."""
    return RowRule(
        "readings.unknown_word",
        "value",
        broken=_are_unknown,
        params=lambda rows, position: _words_at(parts, rows, position).listed(),
    )


def keep_words(raw: RawReadings, measured: pd.DataFrame) -> pd.DataFrame:
    """Keep each word in its reading's `basis`, since a later revision may read it otherwise."""
    is_checked = is_text(measured.unit, PASS_FAIL)
    if not is_checked.any():
        return measured
    cells = where_text(is_checked, raw.frame.value, constant("", len(measured)))
    words = map_text(
        cells.remove_unused_categories(), lambda cell: Basis(word=plain_word(cell)).text()
    )
    return measured.assign(basis=where_text(is_checked, words, measured.basis))


def _are_checked(rows: ParsedReadings, parts: _Parts) -> Mask:
    is_checked = is_text(rows.unit, PASS_FAIL)
    if is_checked.any():
        is_checked = is_checked & ~per_text(rows.characteristic, CHARACTERISTICS.__contains__)
    if not any(part.pass_fail_checks for part in parts.values()):
        return is_checked
    group, first_rows = number_groups(codes(rows.part), codes(rows.characteristic))
    distinct = rows[["part", "characteristic"]].iloc[first_rows].itertuples(index=False)
    has_check = [words_for(parts.get(part), name) is not None for part, name in distinct]
    return is_checked | (np.array(has_check, bool)[group] & are_values(rows))


def _words_at(parts: _Parts, rows: pd.DataFrame, position: int) -> Vocabulary:
    part = parts.get(rows.part.iloc[position])
    return words_for(part, rows.characteristic.iloc[position]) or USUAL_WORDS


def _are_unknown(rows: pd.DataFrame) -> Mask:
    is_checked = is_text(rows.unit, PASS_FAIL) & rows.has_value.to_numpy(bool)
    is_unknown: Mask = is_checked & (rows.value.to_numpy() == UNKNOWN)
    return is_unknown
