"""Fewer points for display, with nothing that matters lost."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from spc.series import Integers, as_positions, as_series, require_between


def thin(values: ArrayLike, budget: int, *, keep: ArrayLike = ()) -> Integers:
    """The positions to draw: both ends and each stretch's lowest and highest, within `budget`.

    The positions in `keep` come on top of the budget, however many they are.
    """
    require_between("budget", budget, 3)
    series = as_series(values)
    kept = as_positions(keep, len(series))
    present = np.flatnonzero(~np.isnan(series))
    if len(present) <= budget:
        return np.union1d(present, kept)
    shown = [present[0], present[-1]]
    for start, stop in pairwise(np.linspace(0, len(present), budget // 2, dtype=np.intp)):
        stretch = present[start:stop]
        heights = series[stretch]
        shown += [stretch[heights.argmin()], stretch[heights.argmax()]]
    return np.union1d(shown, kept)
