"""K-charts: a band along a trace, which the trace must fit when it is moved up or down."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from acceptance.traces.trace import Trace
from schemas.columns import Array

Band = Sequence[tuple[Decimal, Decimal, Decimal]]  # each point's place, and its two limits

# The longest stretch on which a trace may have no values, as a share of the band's length.
_LONGEST_GAP = 0.03


class Place(NamedTuple):
    """How a trace fits its band where it fits best, in µm."""

    beyond: float  # how far the trace leaves the band; negative if it has room
    offset: float  # what to add to the band to bring it there
    is_whole: bool  # whether the trace reaches all along the band


def sides_of(band: Band, trace: Trace) -> tuple[Array, Array]:
    """Give the lower and the upper limit at each point of the trace, and NaN beyond the band."""
    band_places, lows, highs = np.array(band, float).T
    places = trace.as_drawn(trace.positions)
    low = np.interp(places, band_places, lows, left=np.nan, right=np.nan)
    high = np.interp(places, band_places, highs, left=np.nan, right=np.nan)
    return low, high


def best_place(band: Band, trace: Trace) -> Place:
    """Move the band up or down until the trace is as far from one side as from the other."""
    low, high = sides_of(band, trace)
    above_high = trace.values - high
    above_low = trace.values - low
    places = trace.as_drawn(trace.positions)[~np.isnan(above_high)]
    if len(places) < 2:
        return Place(beyond=0, offset=0, is_whole=False)

    start = float(band[0][0])
    end = float(band[-1][0])
    longest_gap = np.diff(np.sort([start, *places, end])).max()
    highest = float(np.nanmax(above_high))
    lowest = float(np.nanmin(above_low))
    return Place(
        beyond=(highest - lowest) / 2,
        offset=(highest + lowest) / 2,
        is_whole=bool(longest_gap <= _LONGEST_GAP * (end - start)),
    )
