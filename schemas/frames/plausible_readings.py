"""Values that no gear could have. Most come of a wrong unit, or stand in for a missing value."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from schemas.characteristics import CHARACTERISTICS, Characteristic, Sign, symbol_of
from schemas.columns import Array, Mask, is_text, number_groups, per_text
from schemas.frames.readings import MeasurementModel
from schemas.frames.rules import refuses
from schemas.placeholders.columns import name_codes, value_keys
from schemas.units import MICROMETRE, PERCENT, WORD, from_scaled, scale, to_scaled, unit_label

# Gear testers read to 0.1 µm, so finer digits on a tiny value suggest millimetres.
_RESOLUTION = to_scaled(0.1)
_SUSPECT_BELOW = to_scaled(0.5)
_ONE_MICROMETRE = to_scaled(1)
_FEWEST_TO_PROVE = 3  # tiny values, against a unit that the file states
_NO_CEILING = 2**62


def as_read(rows: pd.DataFrame, position: int) -> dict[str, Any]:
    """Give a message the symbol of a reading, and the amount for which it was taken."""
    key = rows.characteristic.iloc[position]
    unit = rows.unit.iloc[position]
    amount = from_scaled(int(rows.value.iloc[position]), unit)
    return {"symbol": symbol_of(key), "amount": f"{amount:g} {unit_label(unit)}"}


class PlausibleReadingModel(MeasurementModel):
    """A parsed reading whose value a gear can have. Sizes have become deviations by now."""

    unit_stated: Series[bool] = pa.Field(description="Whether the file or an option gave its unit.")
    is_exported: Series[bool] = pa.Field(
        required=False, description="Only the rows of an export of gearqa have this mark."
    )

    @refuses("readings.too_large", "value", as_read)
    @staticmethod
    def too_large(rows: pd.DataFrame) -> Mask:
        """Find the values above their characteristic's ceiling."""
        ceiling = _of_known(rows, lambda known: known.ceiling * scale(known.unit), _NO_CEILING)
        return np.greater(np.abs(rows.value.to_numpy()), ceiling)

    @refuses("readings.too_small", "value", as_read)
    @staticmethod
    def too_small(rows: pd.DataFrame) -> Mask:
        """Find the lengths that are most likely millimetres, taken for micrometres."""
        return (_under_floor(rows) | looks_like_millimetres(rows)) & ~is_text(rows.unit, PERCENT)

    @refuses("readings.fraction", "value", as_read)
    @staticmethod
    def fraction(rows: pd.DataFrame) -> Mask:
        """Find the percentages that are most likely fractions, such as 0.7 for 70 %."""
        return is_text(rows.unit, PERCENT) & _under_floor(rows)

    @refuses("readings.negative", "value", as_read)
    @staticmethod
    def negative(rows: pd.DataFrame) -> Mask:
        """Find the negative values of what has no sign."""
        is_unsigned = _of_known(
            rows, lambda known: known.sign is Sign.UNSIGNED or known.unit == PERCENT, False
        )
        return is_unsigned & (rows.value.to_numpy() < 0)

    @refuses("readings.zero", "value", as_read)
    @staticmethod
    def zero(rows: pd.DataFrame) -> Mask:
        """Find the zeros of what is never zero on a real gear."""
        is_never_zero = _of_known(rows, lambda known: not known.can_be_zero, False)
        return is_never_zero & np.equal(rows.value.to_numpy(), 0)

    @refuses("readings.only_from_traces", "characteristic")
    @staticmethod
    def only_from_traces(rows: pd.DataFrame) -> Mask:
        """Find the results of K-charts, which only a trace can give.

        An export has no traces, and must not lose their failures, so it may give those.
        """
        is_band = _of_known(rows, lambda known: known.statistic == "band", False)
        if "is_exported" in rows:
            return is_band & (rows.value.to_numpy() <= 0)
        return is_band


def looks_like_millimetres(rows: pd.DataFrame) -> Mask:
    """Find the values in µm that are so small that they must be millimetres.

    One signed deviation may truly be near zero, so the evidence is the file's other values of
    the same characteristic.
    """
    size = np.abs(rows.value.to_numpy())
    in_micrometres = is_text(rows.unit, MICROMETRE)
    is_small: Mask = in_micrometres & (size > 0) & (size < _SUSPECT_BELOW)
    if not is_small.any():
        return is_small
    key, first_rows = number_groups(*name_codes(rows))

    def count_alike(condition: Mask) -> Array:
        """For each row, count the values of its characteristic that meet the condition."""
        return np.bincount(key[in_micrometres & condition], minlength=len(first_rows))[key]

    all_small = count_alike(size >= _SUSPECT_BELOW) == 0
    all_tiny = (count_alike(size >= _RESOLUTION) == 0) & (count_alike(is_small) >= _FEWEST_TO_PROVE)
    reads_finely = count_alike((size >= _ONE_MICROMETRE) & (size % _RESOLUTION > 0)) > 0
    unlike_the_rest = (size < _RESOLUTION) & ~reads_finely
    is_proven: Mask = np.where(rows.unit_stated, all_tiny, all_small | unlike_the_rest)
    return is_small & is_proven


def _under_floor(rows: pd.DataFrame) -> Mask:
    value = rows.value.to_numpy()
    floor = _of_known(rows, lambda known: to_scaled(known.floor, known.unit), 0)
    return (value > 0) & (value < floor)


def _of_known(rows: pd.DataFrame, fact: Callable[[Characteristic], Any], otherwise: Any) -> Array:
    """Give each value a fact of its characteristic.

    General features, defects and placeholders get `otherwise`.
    """

    def of_key(key: str) -> Any:
        known = CHARACTERISTICS.get(key)
        return fact(known) if known and known.unit != WORD else otherwise

    return per_text(value_keys(rows), of_key, type(otherwise))
