"""Float rounding, which differs between processors and so must decide nothing.

Measured values go through `difference` or `without_noise`, which follow their scale. Ratios,
scores and counts have their own scale, and go through `exceeds`, `falls_short` or `comparable`.
"""

import numpy as np
from numpy.typing import ArrayLike

from spc.series import Flags, Floats

# A float holds 16 digits, and no gauge reads 12.
_SHARE_OF_SIZE = 1e-12
# Deviations carry the rounding of the nominal that was taken off, which their size does not show.
_SHARE_OF_SPAN = 1e-9
_DECIMALS = 8
_OFF_THE_GRID = 1e-4
_SLACK = 0.5 * 10.0**-_DECIMALS


def without_noise(differences: ArrayLike, values: ArrayLike) -> Floats:
    """The differences, with zero for each that is only the rounding of values like these.

    `without_noise(0.1 + 0.2 - 0.3, 0.3)` is 0. Missing ones stay missing.
    """
    lowest = np.fmin.reduce(values, axis=None, initial=np.inf, dtype=np.float64)
    highest = np.fmax.reduce(values, axis=None, initial=-np.inf, dtype=np.float64)
    noise = max(_SHARE_OF_SIZE * max(highest, -lowest), _SHARE_OF_SPAN * (highest - lowest))
    return np.where(np.abs(differences) <= noise, 0.0, differences)


def difference(first: ArrayLike, second: ArrayLike) -> Floats:
    """Zero where the two differ only by rounding. Pair by pair, so a wild value hides no other."""
    gap = np.asarray(np.subtract(first, second, dtype=np.float64))
    gap[np.abs(gap) <= _SHARE_OF_SIZE * np.abs(first)] = 0
    return gap


def distinct_starts(ordered: Floats) -> Flags:
    """Of values in rising order, which are more than rounding above the one before."""
    return without_noise(np.diff(ordered, prepend=-np.inf), ordered) > 0


def exceeds(figures: Floats | float, threshold: Floats | float) -> Flags:
    """Greater by more than rounding, so that a figure on its threshold is not past it."""
    return np.greater(figures, threshold + _SLACK)


def falls_short(figures: Floats | float, threshold: Floats | float) -> Flags:
    return np.less(figures, threshold - _SLACK)


def comparable(figures: ArrayLike) -> Floats:
    """Figures rounded so that ties are ties, and whole numbers are whole."""
    return np.asarray(figures, dtype=np.float64).round(_DECIMALS)


def reading_step(values: Floats) -> float:
    """As `resolution`, but of the readings themselves: 49 and 51 were read in steps of 1."""
    return resolution(np.append(values, 0)) or resolution(values)


def resolution(values: Floats) -> float:
    """The gauge's step: the largest of which every gap between the values is a multiple."""
    ordered = np.sort(values)
    gaps = np.diff(ordered[distinct_starts(ordered)])
    if not len(gaps):
        return 0.0
    for parts in range(1, 11):
        steps = gaps / (gaps.min() / parts)
        if np.abs(steps - steps.round()).max() < _OFF_THE_GRID:
            return float(gaps.min() / parts)
    return 0.0
