"""Comparisons that ignore float rounding, which differs between processors.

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
_SLACK = 0.5 * 10.0**-_DECIMALS
# A gap counts as a whole number of a gauge's steps if it is within this share of a step.
_OFF_THE_GRID = 1e-4
_MOST_STEPS_IN_SMALLEST_GAP = 10


def without_noise(differences: ArrayLike, values: ArrayLike) -> Floats:
    """Set to zero each of the `differences` that is only the rounding of such `values`.

    Both are in the same unit. A missing difference stays missing.

    >>> float(without_noise(0.1 + 0.2 - 0.3, 0.3))
    0.0
    """
    lowest = np.fmin.reduce(values, axis=None, initial=np.inf, dtype=np.float64)
    highest = np.fmax.reduce(values, axis=None, initial=-np.inf, dtype=np.float64)
    size = max(highest, -lowest)
    noise = max(_SHARE_OF_SIZE * size, _SHARE_OF_SPAN * (highest - lowest))
    return np.where(np.abs(differences) <= noise, 0.0, differences)


def difference(first: ArrayLike, second: ArrayLike) -> Floats:
    """Subtract `second` from `first`, giving zero where they differ only by rounding.

    Each pair is judged by its own size, so one wild value does not hide the other differences.
    """
    gap = np.asarray(np.subtract(first, second, dtype=np.float64))
    gap[np.abs(gap) <= _SHARE_OF_SIZE * np.abs(first)] = 0
    return gap


def distinct_starts(ordered: Floats) -> Flags:
    """Flag each of the sorted values that is more than rounding above the one before it."""
    return without_noise(np.diff(ordered, prepend=-np.inf), ordered) > 0


def exceeds(figures: Floats | float, threshold: Floats | float) -> Flags:
    """Whether each ratio, score or count is over the threshold by more than rounding."""
    return np.greater(figures, threshold + _SLACK)


def falls_short(figures: Floats | float, threshold: Floats | float) -> Flags:
    """Whether each ratio, score or count is under the threshold by more than rounding."""
    return np.less(figures, threshold - _SLACK)


def comparable(figures: ArrayLike) -> Floats:
    """Round ratios, scores or counts so that ties are ties, and whole numbers are whole."""
    return np.asarray(figures, dtype=np.float64).round(_DECIMALS)


def reading_step(values: Floats) -> float:
    """Find the step in which the values were read, in their unit, or 0 if they show none.

    Unlike `resolution`, it counts from zero where it can: 49 and 51 were read in steps of 1.
    """
    return resolution(np.append(values, 0)) or resolution(values)


def resolution(values: Floats) -> float:
    """Find the largest step of which every gap between the values is a multiple.

    The step is in the values' unit. It is 0 if the values are all equal or lie on no grid.
    """
    ordered = np.sort(values)
    gaps = np.diff(ordered[distinct_starts(ordered)])
    if not len(gaps):
        return 0.0
    for steps_in_smallest in range(1, _MOST_STEPS_IN_SMALLEST_GAP + 1):
        step = gaps.min() / steps_in_smallest
        multiples = gaps / step
        if np.abs(multiples - multiples.round()).max() < _OFF_THE_GRID:
            return float(step)
    return 0.0
