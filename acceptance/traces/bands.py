"""K-charts: a band along a trace, which the trace must fit when it is moved up or down."""

from collections.abc import Sequence
from decimal import Decimal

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


def best_place(band: Band, trace: Trace) -> tuple[float, float] | None:
    """How far the trace leaves the band, negative if it has room; and what to add to the band.

    None if the trace does not reach along the band.
    """
    low, high = sides_of(band, trace)
    over, under = trace.values - high, trace.values - low
    drawn, length = (
        trace.as_drawn(trace.positions)[~np.isnan(over)],
        float(band[-1][0] - band[0][0]),
    )
    stops = np.sort([float(band[0][0]), *drawn, float(band[-1][0])])
    if len(drawn) < 2 or np.diff(stops).max() > _MAY_LACK * length:
        return None
    highest, lowest = float(np.nanmax(over)), float(np.nanmin(under))
    return (highest - lowest) / 2, (highest + lowest) / 2
