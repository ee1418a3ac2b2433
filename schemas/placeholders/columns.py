"""Telling values from placeholders in a table of readings.

A placeholder has the `characteristic` whose place it holds, so that column alone is not enough:

- to ask what a value is of, use `value_keys` or `values_only`;
- to ask whether two readings are of the same thing, use `NAME_COLUMNS` or `name_codes`.
"""

import numpy as np
import pandas as pd

from schemas.columns import (
    Array,
    Mask,
    categorical,
    codes,
    constant,
    number_groups,
    texts_of,
    where_text,
)
from schemas.placeholders.kinds import VALUES, Kind
from schemas.placeholders.marked_names import Name, parse_name

NAME_COLUMNS = ("characteristic", "kind", "cell")


def of_kind(readings: pd.DataFrame, *kinds: Kind) -> Mask:
    """Whether each reading is of one of these kinds."""
    column = readings.kind.to_numpy()
    is_meant = np.zeros(len(column), bool)
    for kind in kinds:
        is_meant |= column == kind.value
    return is_meant


def are_values(readings: pd.DataFrame) -> Mask:
    """Whether each reading is a measured value, and no placeholder."""
    return of_kind(readings, *VALUES)


def values_only(readings: pd.DataFrame) -> pd.DataFrame:
    """Drop the placeholders."""
    is_value = are_values(readings)
    return readings if is_value.all() else readings[is_value]


def value_keys(readings: pd.DataFrame) -> pd.Series:
    """Give each value its characteristic, and each placeholder an empty text."""
    is_value = are_values(readings)
    if is_value.all():
        return readings.characteristic
    keys = where_text(~is_value, constant("", len(readings)), readings.characteristic)
    return pd.Series(keys, readings.index)


def name_codes(readings: pd.DataFrame) -> tuple[Array, Array, Array]:
    """Give three numbers a reading, which are all equal only for readings of one name and kind."""
    return codes(readings.characteristic), readings.kind.to_numpy(), codes(readings.cell)


def as_placeholders(readings: pd.DataFrame, is_chosen: Mask, kind: Kind) -> pd.DataFrame:
    """Turn the chosen readings into placeholders of this kind.

    One that is a placeholder already takes its marked name for a key, so that nothing is lost.
    """
    if not is_chosen.any():
        return readings
    return readings.assign(
        characteristic=where_text(is_chosen, marked_names(readings), readings.characteristic),
        kind=np.where(is_chosen, np.int8(kind), readings.kind.to_numpy()),
        cell=where_text(is_chosen, constant("", len(readings)), readings.cell),
    )


# --- The edge: the store and the files have one marked name in place of `NAME_COLUMNS`.


def marked_names(readings: pd.DataFrame) -> pd.Series:
    """Spell each reading's name as the store and the exports have it."""
    if are_values(readings).all():
        return readings.characteristic
    group, first_rows = number_groups(*name_codes(readings))
    distinct = readings[list(NAME_COLUMNS)].iloc[first_rows].itertuples(index=False)
    texts = [Name(key, Kind(kind), cell).marked() for key, kind, cell in distinct]
    return pd.Series(categorical(group, texts), readings.index)


def with_marked_names(readings: pd.DataFrame) -> pd.DataFrame:
    """Put the marked names in `characteristic`, and drop `kind` and `cell`."""
    return readings.assign(characteristic=marked_names(readings)).drop(columns=["kind", "cell"])


def parse_marked_names(texts: pd.Categorical) -> dict[str, pd.Categorical | Array]:
    """Take a column of marked names apart into `NAME_COLUMNS`."""
    names = [parse_name(text) for text in texts_of(texts)]
    name_of_row = codes(texts)
    return {
        "characteristic": categorical(name_of_row, [name.key for name in names]),
        "kind": np.array([name.kind for name in names], np.int8)[name_of_row],
        "cell": categorical(name_of_row, [name.cell for name in names]),
    }
