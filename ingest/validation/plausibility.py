"""Values that no gear could have: mostly a wrong unit, or a placeholder."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from acceptance.parts.limits import Limit
from acceptance.parts.specification import Specification
from schemas.characteristics import CHARACTERISTICS, Characteristic, Sign, symbol_of
from schemas.columns import Array, codes, constant, is_text, number_groups, per_text
from schemas.frames.readings import RowRule
from schemas.units import (
    MICROMETRE,
    PERCENT,
    UNSTATED,
    WORD,
    dimension,
    from_scaled,
    scale,
    to_scaled,
    unit_label,
)

# Gear testers read to 0.1 µm, so finer digits on a tiny value suggest millimetres.
_RESOLUTION = to_scaled(0.1)
_SUSPECT_COLUMN = to_scaled(0.5)
_ONE_MICROMETRE = to_scaled(1)
# Limits are those of a size if they lie this many tolerances from zero, and above the least size.
_FAR_APART = 10
_LEAST_SIZE = to_scaled(1, "mm")


def _of_known(frame: pd.DataFrame, what: Callable[[Characteristic], Any], otherwise: Any) -> Array:
    def of_key(key: str) -> Any:
        known = CHARACTERISTICS.get(key)
        return what(known) if known and known.unit != WORD else otherwise

    return per_text(frame.characteristic, of_key, type(otherwise))


def _too_large(frame: pd.DataFrame) -> Array:
    ceiling = _of_known(frame, lambda known: known.ceiling * scale(known.unit), 2**62)
    return np.abs(frame.value.to_numpy()) > ceiling


def _negative(frame: pd.DataFrame) -> Array:
    unsigned = _of_known(frame, lambda k: k.sign is Sign.UNSIGNED or k.unit == PERCENT, False)
    return unsigned & (frame.value.to_numpy() < 0)


def _zero(frame: pd.DataFrame) -> Array:
    return _of_known(frame, lambda k: not k.can_be_zero, False) & (frame.value.to_numpy() == 0)


def _under_floor(frame: pd.DataFrame) -> Array:
    value = frame.value.to_numpy()
    return (value > 0) & (value < _of_known(frame, lambda k: to_scaled(k.floor, k.unit), 0))


def _looks_like_millimetres(frame: pd.DataFrame) -> Array:
    """One signed deviation may truly be near zero, so the file's other values are the evidence."""
    size = np.abs(frame.value.to_numpy())
    in_micrometres = is_text(frame.unit, MICROMETRE)
    small = in_micrometres & (size > 0) & (size < _SUSPECT_COLUMN)
    if not small.any():
        return small
    key = codes(frame.characteristic)

    def rows_in_column(condition: Array) -> Array:
        kinds = len(frame.characteristic.cat.categories)
        return np.bincount(key[in_micrometres & condition], minlength=kinds)[key]

    all_small = rows_in_column(size >= _SUSPECT_COLUMN) == 0
    all_tiny = (rows_in_column(size >= _RESOLUTION) == 0) & (rows_in_column(small) >= 3)
    reads_finely = rows_in_column((size >= _ONE_MICROMETRE) & (size % _RESOLUTION > 0)) > 0
    unlike_the_rest = (size < _RESOLUTION) & ~reads_finely
    return small & np.where(frame.unit_stated, all_tiny, all_small | unlike_the_rest)


def too_fine_for_micrometres(frame: pd.DataFrame) -> Array:
    """For each value with no unit, whether it would be refused if its limit were in µm."""
    lacks_unit = is_text(frame.unit, UNSTATED)
    too_fine = np.zeros(len(frame), bool)
    if lacks_unit.any():
        bare = frame.loc[lacks_unit, ["characteristic", "value", "unit_stated"]]
        values = np.rint(bare.value * scale(MICROMETRE) / scale(UNSTATED)).astype(np.int64)
        bare = bare.assign(value=values, unit=constant(MICROMETRE, len(bare)))
        too_fine[lacks_unit] = _looks_like_millimetres(bare)
    return too_fine


def _too_small(frame: pd.DataFrame) -> Array:
    return (_under_floor(frame) | _looks_like_millimetres(frame)) & ~is_text(frame.unit, PERCENT)


def _fraction(frame: pd.DataFrame) -> Array:
    return is_text(frame.unit, PERCENT) & _under_floor(frame)


def _of_a_k_chart(frame: pd.DataFrame) -> Array:
    is_band = _of_known(frame, lambda known: known.statistic == "band", False)
    if "is_exported" in frame:  # an export has no traces, and must not lose their failures
        return is_band & (frame.value.to_numpy() <= 0)
    return is_band


def _as_read(frame: pd.DataFrame, position: int) -> dict[str, Any]:
    key, unit = frame.characteristic.iloc[position], frame.unit.iloc[position]
    amount = from_scaled(int(frame.value.iloc[position]), unit)
    return {"symbol": symbol_of(key), "amount": f"{amount:g} {unit_label(unit)}"}


def deviation_rule(parts: Mapping[str, Specification]) -> RowRule:
    """Refuse a size that is given as its deviation, which would be rejected as far too small."""

    def limit_at(frame: pd.DataFrame, position: int) -> Limit | None:
        part = parts.get(frame.part.iloc[position])
        return part.limit_for(frame.characteristic.iloc[position]) if part else None

    def broken(frame: pd.DataFrame) -> Array:
        is_deviation = np.zeros(len(frame), bool)
        general = per_text(frame.characteristic, lambda key: key not in CHARACTERISTICS)
        rows = np.flatnonzero(general)
        if not len(rows):
            return is_deviation
        names = ("part", "characteristic", "unit")
        group, firsts = number_groups(*(codes(frame[name])[rows] for name in names))
        values = frame.value.to_numpy()
        has_unit = frame.unit_stated.to_numpy()
        for number, first in enumerate(rows[firsts]):
            limit = limit_at(frame, first)
            if limit and dimension(limit.unit) == dimension(frame.unit.iloc[first]) == "length":
                alike = rows[group == number]
                is_deviation[alike] = _are_deviations(values[alike], has_unit[alike], limit)
        return is_deviation

    def params(frame: pd.DataFrame, position: int) -> dict[str, Any]:
        limit = limit_at(frame, position)
        sides = {"least": limit.min, "most": limit.max} if limit else {}
        sizes = {name: from_scaled(side, "mm") for name, side in sides.items()}
        return _as_read(frame, position) | sizes

    return RowRule("readings.deviation_for_size", "value", broken, params)


def _are_deviations(values: Array, has_unit: Array, limit: Limit) -> Array:
    """Of one feature's values, those of the order of its tolerance and not of its size."""
    least = limit.min or 0
    tolerance = (limit.max or 0) - least
    if least < _LEAST_SIZE or not 0 < tolerance * _FAR_APART <= least:
        return np.zeros(len(values), bool)
    amounts = np.abs(values)
    is_tiny = amounts <= min(least / _FAR_APART, tolerance * _FAR_APART)
    if (2 * values >= least).any():
        # Among true sizes, a zero is a feature that was not cut.
        return is_tiny & (values != 0)
    # With no unit, 12 µm has been taken for 12 mm.
    fits_as_micrometres = amounts / scale(limit.unit) * scale(MICROMETRE) <= 2 * tolerance
    return is_tiny | (~has_unit & fits_as_micrometres)


PLAUSIBILITY_RULES = [
    RowRule("readings.too_large", "value", _too_large, _as_read),
    RowRule("readings.too_small", "value", _too_small, _as_read),
    RowRule("readings.fraction", "value", _fraction, _as_read),
    RowRule("readings.negative", "value", _negative, _as_read),
    RowRule("readings.only_from_traces", "characteristic", _of_a_k_chart),
    RowRule("readings.zero", "value", _zero, _as_read),
]
