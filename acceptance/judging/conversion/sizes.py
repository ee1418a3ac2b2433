"""A size meets a limit on its deviation through the part's nominal, which outranks a file's."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.conversion.features import limit_named, match_features
from acceptance.parts.loose_limits import is_near_zero
from acceptance.parts.specification import Specification
from schemas.characteristics import MEASURED_AS_SIZES, SIZES, SPAN, SPAN_AS_A_SIZE
from schemas.columns import (
    Array,
    Positions,
    codes,
    constant,
    is_text,
    number_groups,
    per_text,
    where_text,
)
from schemas.frames.bases import CONVERTED, Basis
from schemas.placeholders.columns import value_keys
from schemas.spelling import feature_key
from schemas.units import MICROMETRE, UNSTATED, to_scaled

# A number with no unit that is this near to the nominal may be the size in mm.
_NEAR_NOMINAL = to_scaled(0.5, "mm")


class Converted(NamedTuple):
    """Readings whose sizes are converted."""

    readings: pd.DataFrame
    unclear: Positions  # of those that may be a size in mm, or a deviation in µm


def convert_sizes(
    readings: pd.DataFrame, held_to: Positions, specifications: Sequence[Specification | None]
) -> Converted:
    """Give each value the unit of its limit, and make it a size or a deviation as the limit is.

    `held_to` is each reading's position in `specifications`. The rows keep their order.
    """
    readings = _with_default_units(readings, held_to, specifications)
    if not any(map(may_be_size, readings.characteristic.cat.categories)):
        return Converted(readings, np.zeros(0, np.int64))
    values = readings.value.to_numpy().copy()
    is_span = np.zeros(len(readings), bool)
    is_unclear = np.zeros(len(readings), bool)
    for rows in _converted_alike(readings, held_to):
        first = readings.iloc[rows[0]]
        part = specifications[held_to[rows[0]]]
        basis = Basis.parse(first.basis)
        nominal = nominal_of(part, first.characteristic)
        if feature_key(first.characteristic) in SIZES:
            values[rows] = _as_limited(values[rows], first, part, basis)
        elif basis.nominal:
            values[rows] -= nominal or basis.nominal
        elif nominal:
            is_span[rows] = first.characteristic == SPAN_AS_A_SIZE
            if basis.unit_assumed:
                taken_as_mm = 1000 * values[rows]
                is_unclear[rows] = np.abs(taken_as_mm - nominal) < _NEAR_NOMINAL
            values[rows] = _as_deviations(values[rows], nominal)
    names = where_text(is_span, constant(SPAN, len(readings)), readings.characteristic.array)
    converted = readings.assign(characteristic=names, value=values)
    return Converted(converted, np.flatnonzero(is_unclear))


def may_be_size(name: str) -> bool:
    """Whether a nominal bears on how readings of this name are understood."""
    return name in MEASURED_AS_SIZES or name == SPAN_AS_A_SIZE or feature_key(name) in SIZES


def nominal_of(part: Specification | None, name: str) -> int:
    """Give the drawing's nominal for readings of this name, as a scaled integer; or 0."""
    if part is None:
        return 0
    limit = limit_named(part, SPAN if name == SPAN_AS_A_SIZE else name)
    drawn = part.definition.limits.get(limit.characteristic) if limit else None
    return to_scaled(drawn.nominal, "mm") if drawn and drawn.nominal else 0


def _with_default_units(
    readings: pd.DataFrame, held_to: Positions, specifications: Sequence[Specification | None]
) -> pd.DataFrame:
    """Give a general feature whose file stated no unit that of its limit."""
    if UNSTATED not in readings.unit.cat.categories:
        return readings
    lacks_unit = is_text(readings.unit, UNSTATED) & ~is_text(readings.basis, CONVERTED)
    if not lacks_unit.any():
        return readings
    matched = match_features(readings, held_to, specifications)
    return readings.assign(
        unit=where_text(lacks_unit, matched.unit.array, readings.unit.array),
        value=np.where(lacks_unit, matched.value, readings.value),
    )


def _converted_alike(readings: pd.DataFrame, held_to: Positions) -> Iterator[Positions]:
    """Give the positions of each group of possible sizes that are all converted in one way."""
    is_size = per_text(value_keys(readings), may_be_size) & ~is_text(readings.basis, CONVERTED)
    rows = np.flatnonzero(is_size)
    if len(rows):
        texts = (codes(readings[name])[rows] for name in ("characteristic", "unit", "basis"))
        group, _ = number_groups(held_to[rows], *texts)
        ends = np.cumsum(np.bincount(group))
        yield from np.split(rows[np.argsort(group, kind="stable")], ends[:-1])


def _as_deviations(values: Array, nominal: int) -> Array:
    """Take the nominal from each size: each value that is nearer to it than to zero."""
    return np.where(2 * values > nominal, values - nominal, values)


def _as_limited(values: Array, first: pd.Series, part: Specification | None, basis: Basis) -> Array:
    """Make a gear's diameters and its size over balls sizes or deviations, as its limits are.

    `first` is one of the readings, which all have one name and one unit.
    """
    limit = limit_named(part, first.characteristic) if part else None
    if nominal := nominal_of(part, first.characteristic):
        is_deviation = (first.unit == MICROMETRE) & (2 * values < nominal)
        return np.where(is_deviation, values + nominal, values)
    if limit and is_near_zero(limit):
        return _as_deviations(values, basis.nominal)
    return values
