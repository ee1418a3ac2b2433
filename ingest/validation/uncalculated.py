"""Formulas with no result, and machines' blanks. Read as empty, they would let a gear pass."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from acceptance.judging.grouping.near_names import resembled
from ingest.raw import WORKBOOKS, RawReadings
from ingest.validation.row_rules import Catalogue
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import (
    Mask,
    codes,
    constant,
    is_text,
    join_text,
    map_text,
    matching,
    where_text,
)
from schemas.placeholders.columns import as_placeholders, of_kind
from schemas.placeholders.kinds import Kind
from schemas.problems import Problem
from schemas.spelling import VALUELESS_CELL, parse_label


def hold_places(raw: RawReadings, features: Collection[str]) -> None:
    """Turn each formula with no result into a placeholder, which holds its gear.

    The rows are still text, so each gets a 0 and a marked name, such as `#D3? runout`, as it would
    have in an export. A formula of nothing that could decide is read as an empty cell.
    """
    if raw.format not in WORKBOOKS:
        return
    frame = raw.frame
    is_valueless = matching(frame.value.cat.categories, VALUELESS_CELL)[codes(frame.value)]
    if not is_valueless.any():
        return
    cells = frame.value[is_valueless].unique()
    first_cell = cells[0].strip("#?")
    raw.warnings.append(Problem("tables.valueless_cell", {"cell": first_cell}, more=len(cells) - 1))

    keys = map_text(frame.characteristic, lambda label: _key_that_may_decide(label, features))
    holds_gear = is_valueless & ~is_text(keys, "")
    marks = map_text(frame.value, lambda text: text.replace("??", "?"))
    emptied = where_text(is_valueless, constant("", len(frame)), frame.value)
    raw.frame = frame.assign(
        characteristic=where_text(holds_gear, join_text(marks, keys), frame.characteristic),
        value=where_text(holds_gear, constant("0", len(frame)), emptied),
    )


def _key_that_may_decide(label: str, features: Collection[str]) -> str:
    """Give a label's key if it is, or is like, a characteristic or a part's feature; or else ""."""
    key = parse_label(label).characteristic
    if key in CHARACTERISTICS or resembled(key, [*CHARACTERISTICS, *features]):
        return key
    return ""


def hold_blanks(raw: RawReadings, rows: pd.DataFrame) -> pd.DataFrame:
    """Turn each value that a machine left out into a placeholder.

    It holds its gear under any revision whose drawing limits it.
    """
    if not raw.blank_lines:
        return rows
    is_blank = (rows.line.isin(raw.blank_lines) & ~rows.has_value).to_numpy()
    return as_placeholders(rows, is_blank, Kind.BLANK).assign(has_value=rows.has_value | is_blank)


def are_undrawn(raw: RawReadings, rows: pd.DataFrame, parts: Catalogue) -> Mask:
    """For each reading, whether it is a blank that its part's drawing does not limit."""
    is_undrawn = np.zeros(len(rows), bool)
    if raw.blank_lines:
        is_blank = of_kind(rows, Kind.BLANK)
        blanks = rows.loc[is_blank, ["part", "characteristic", "flank"]]
        is_undrawn[is_blank] = [
            not (part in parts and parts[part].draws(key, flank))
            for part, key, flank in blanks.itertuples(index=False)
        ]
    return is_undrawn
