"""K-charts: a band along a trace, which the trace must fit when it is moved up or down."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from acceptance.traces.trace import Trace
from schemas.columns import Array

Band = Sequence[tuple[Decimal, Decimal, Decimal]]  # each point's place, and its two limits
_MAY_LACK = 0.03  # of the band's length


def sides_of(band: Band, trace: Trace) -> tuple[Array, Array]:
    """The lower and the upper limit at each point of the trace; NaN beyond the band."""
    places, *sides = np.array(band, float).T
    drawn = trace.as_drawn(trace.positions)
    low, high = (np.interp(drawn, places, side, np.nan, np.nan) for side in sides)
    return low, high


class Place(NamedTuple):
    beyond: float  # how far the trace leaves the band; negative if it has room
    offset: float  # what to add to the band
    is_whole: bool  # whether the trace reaches all along the band


def best_place(band: Band, trace: Trace) -> Place:
    low, high = sides_of(band, trace)
    over, under = trace.values - high, trace.values - low
    if len(drawn := trace.as_drawn(trace.positions)[~np.isnan(over)]) < 2:
        return Place(0, 0, False)
    first, last = float(band[0][0]), float(band[-1][0])
    is_whole = np.diff(np.sort([first, *drawn, last])).max() <= _MAY_LACK * (last - first)
    highest, lowest = float(np.nanmax(over)), float(np.nanmin(under))
    return Place((highest - lowest) / 2, (highest + lowest) / 2, bool(is_whole))
