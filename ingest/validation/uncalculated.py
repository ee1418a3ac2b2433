"""Formulas with no result, and machines' blanks. Read as empty, they would let a gear pass."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from acceptance.judging.near_names import resembled
from ingest.raw import WORKBOOKS, RawReadings
from ingest.validation.row_rules import Catalogue
from schemas.characteristics import BLANK, CHARACTERISTICS
from schemas.columns import (
    Array,
    codes,
    constant,
    join_text,
    map_text,
    matching,
    per_text,
    where_text,
)
from schemas.problems import Problem
from schemas.spelling import VALUELESS_CELL, parse_label


def hold_places(raw: RawReadings, features: Collection[str]) -> None:
    """Each becomes a reading of 0 under a name such as `#D3? runout`, which holds its gear."""
    if raw.format not in WORKBOOKS:
        return
    frame = raw.frame
    is_open = matching(frame.value.cat.categories, VALUELESS_CELL)[codes(frame.value)]
    if not is_open.any():
        return
    cells = frame.value[is_open].unique()
    raw.warnings.append(
        Problem("tables.valueless_cell", {"cell": cells[0].strip("#?")}, more=len(cells) - 1)
    )

    def key_of(name: str) -> str:
        key = parse_label(name).characteristic
        return (
            key if key in CHARACTERISTICS or resembled(key, [*CHARACTERISTICS, *features]) else ""
        )

    holds = is_open & per_text(frame.characteristic, key_of)
    places = map_text(frame.value, lambda text: text.replace("??", "?"))
    names = join_text(places, map_text(frame.characteristic, key_of))
    blank, zero = constant("", len(frame)), constant("0", len(frame))
    raw.frame = frame.assign(
        characteristic=where_text(holds, names, frame.characteristic.array),
        value=where_text(holds, zero, where_text(is_open, blank, frame.value.array)),
    )


def hold_blanks(raw: RawReadings, frame: pd.DataFrame) -> pd.DataFrame:
    """Each becomes a reading of 0 named like `#blank? tip_relief`.

    It holds its gear under any revision whose drawing limits it.
    """
    if not raw.blank_lines:
        return frame
    holds = (frame.line.isin(raw.blank_lines) & ~frame.has_value).to_numpy()
    named = map_text(frame.characteristic, lambda key: BLANK + key)
    return frame.assign(
        characteristic=where_text(holds, named, frame.characteristic.array),
        has_value=frame.has_value | holds,
    )


def are_undrawn(raw: RawReadings, frame: pd.DataFrame, parts: Catalogue) -> Array:
    """For each reading, whether it is a blank that its part's drawing does not limit."""
    if not raw.blank_lines:
        return np.zeros(len(frame), bool)
    undrawn = per_text(frame.characteristic, lambda name: name.startswith(BLANK))
    blanks = frame.loc[undrawn, ["part", "characteristic", "flank"]].itertuples(index=False)
    undrawn[undrawn] = [
        not (part in parts and parts[part].draws(name.removeprefix(BLANK), flank))
        for part, name, flank in blanks
    ]
    return undrawn
