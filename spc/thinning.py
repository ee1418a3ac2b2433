"""Fewer points for display, with nothing that matters lost."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from spc.series import Integers, as_positions, as_series, require_between


def thin(values: ArrayLike, budget: int, *, keep: ArrayLike = ()) -> Integers:
    """Choose the positions to draw: both ends, and the lowest and highest of each stretch.

    Args:
        values: A chart's points, in any unit.
        budget: The most positions to choose: 4 or more.
        keep: Positions that come on top of the budget, however many they are.

    Raises:
        InputError: The values are not one row of numbers, the budget is too small, or a
            position lies outside the values.
    """
    require_between("budget", budget, 3)
    series = as_series(values)
    kept = as_positions(keep, len(series))
    present = np.flatnonzero(~np.isnan(series))
    if len(present) <= budget:
        return np.union1d(present, kept)
    shown = [present[0], present[-1]]
    borders = np.linspace(0, len(present), budget // 2, dtype=np.intp)
    for start, stop in pairwise(borders):
        stretch = present[start:stop]
        heights = series[stretch]
        shown += [stretch[heights.argmin()], stretch[heights.argmax()]]
    return np.union1d(shown, kept)
