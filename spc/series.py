"""The checks that every function makes on what it is given."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schemas.problems import Problem, refusal

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


def as_series(values: ArrayLike) -> Floats:
    """A copy of the values as one row of floats, with NaN for the missing ones."""
    try:
        series = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise refusal("spc.not_numbers") from None
    if series.ndim != 1:
        raise refusal("spc.not_a_series")
    if np.isinf(series).any():
        raise refusal("spc.not_numbers")
    return series


def as_positions(positions: ArrayLike, length: float = math.inf) -> Integers:
    """Distinct positions in a series of this length, in rising order."""
    given = np.asarray(positions)
    if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= length):
        raise refusal("spc.bad_positions")
    return np.unique(given).astype(np.intp)


def as_fractions(rejects: ArrayLike, sizes: ArrayLike) -> tuple[Floats, Floats]:
    """Each batch's rejected fraction and size. Both are missing for an empty batch."""
    rejected, inspected = as_series(rejects), as_series(sizes)
    require_same_length(rejected, inspected)
    fractional = (rejected % 1 > 0) | (inspected % 1 > 0)
    if (fractional | (rejected < 0) | (inspected < 0) | (rejected > inspected)).any():
        raise refusal("spc.bad_counts")
    inspected[(inspected == 0) | np.isnan(rejected)] = np.nan
    return rejected / inspected, inspected


def require_same_length(*columns: NDArray) -> None:
    if len({column.shape for column in columns}) > 1:
        raise refusal("spc.unequal_lengths")


def require_values(count: int, needed: int) -> None:
    if count < needed:
        raise refusal("spc.too_few_values", count=count, needed=needed)


def require_between(name: str, value: float, low: float, high: float = math.inf) -> None:
    """Both ends are excluded, so infinities and NaN are refused too."""
    if not low < value < high:
        raise refusal("spc.bad_setting", name=name, value=value)


def require_limits(lsl: float | None, usl: float | None) -> None:
    given = [limit for limit in (lsl, usl) if limit is not None]
    if not given:
        raise refusal("spc.no_limits")
    if not all(map(math.isfinite, given)) or given != sorted(set(given)):
        raise refusal("spc.bad_limits")


def missing_warnings(series: Floats) -> tuple[Problem, ...]:
    count = int(np.isnan(series).sum())
    return (Problem("spc.missing_values", {"count": count}),) if count else ()


def exact_mean(values: Floats, weights: NDArray | None = None) -> float:
    """A mean that equals constant values exactly, which a plain sum of floats does not."""
    return float(values[0] + np.average(values - values[0], weights=weights))
