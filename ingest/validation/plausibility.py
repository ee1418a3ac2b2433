"""Values that no gear could have: mostly a wrong unit, or a placeholder."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from schemas.characteristics import CHARACTERISTICS, Characteristic, Sign, symbol_of
from schemas.columns import Array, codes, is_text, per_text
from schemas.readings import RowRule
from schemas.units import MICROMETRE, PERCENT, WORD, from_scaled, scale, to_scaled, unit_label

# Gear testers read to 0.1 µm, so finer digits on a tiny value suggest millimetres.
_RESOLUTION = to_scaled(0.1)
_SUSPECT_COLUMN = to_scaled(0.5)
_ONE_MICROMETRE = to_scaled(1)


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


def _too_small(frame: pd.DataFrame) -> Array:
    return (_under_floor(frame) | _looks_like_millimetres(frame)) & ~is_text(frame.unit, PERCENT)


def _fraction(frame: pd.DataFrame) -> Array:
    return is_text(frame.unit, PERCENT) & _under_floor(frame)


def _of_a_k_chart(frame: pd.DataFrame) -> Array:
    return _of_known(frame, lambda known: known.statistic == "band", False)


def _as_read(frame: pd.DataFrame, position: int) -> dict[str, Any]:
    key, unit = frame.characteristic.iloc[position], frame.unit.iloc[position]
    amount = from_scaled(int(frame.value.iloc[position]), unit)
    return {"symbol": symbol_of(key), "amount": f"{amount:g} {unit_label(unit)}"}


PLAUSIBILITY_RULES = [
    RowRule("readings.too_large", "value", _too_large, _as_read),
    RowRule("readings.too_small", "value", _too_small, _as_read),
    RowRule("readings.fraction", "value", _fraction, _as_read),
    RowRule("readings.negative", "value", _negative, _as_read),
    RowRule("readings.only_from_traces", "characteristic", _of_a_k_chart),
    RowRule("readings.zero", "value", _zero, _as_read),
]
