"""The few numbers of each set on which every rule turns."""

from dataclasses import dataclass

import numpy as np

from schemas.columns import Array


@dataclass
class SetStatistics:
    """Each field has one entry a set."""

    count: Array
    total: Array
    lowest: Array
    highest: Array
    spread: Array
    largest: Array  # magnitude
    second_largest: Array  # magnitude; 0 in a set of one
    has_unnumbered: Array
    evenly_spaced: Array

    def of(self, sets: Array) -> "SetStatistics":
        return SetStatistics(**{name: column[sets] for name, column in vars(self).items()})


def summarise(value: Array, tooth: Array, starts: Array, gear_teeth: Array) -> SetStatistics:
    """`value` and `tooth` hold set after set, in order of tooth; `gear_teeth` is one a set."""
    count = np.diff(starts, append=len(value)).astype(np.int32)
    lowest, highest = np.minimum.reduceat(value, starts), np.maximum.reduceat(value, starts)
    largest = np.maximum(-lowest, highest)
    others = np.abs(value)
    others[first_match(others, largest, starts, count)] = 0
    return SetStatistics(
        count=count,
        total=np.add.reduceat(value, starts),
        lowest=lowest,
        highest=highest,
        spread=highest - lowest,
        largest=largest,
        second_largest=np.maximum.reduceat(others, starts),
        has_unnumbered=tooth[starts] == 0,
        evenly_spaced=_evenly_spaced(tooth, starts, count, gear_teeth),
    )


def first_match(value: Array, wanted: Array, starts: Array, count: Array) -> Array:
    """The first row of each set that holds the set's `wanted` value."""
    matches = np.flatnonzero(value == np.repeat(wanted, count))
    return matches[np.searchsorted(matches, starts)]


def _evenly_spaced(tooth: Array, starts: Array, count: Array, gear_teeth: Array) -> Array:
    """Teeth 1..n are positions. Otherwise each gap is within a pitch, or 15°, of 360°/n."""
    last = starts + count - 1
    are_positions = tooth[last] == count
    gap = np.diff(tooth, append=tooth[-1:])
    gap[last] = tooth[starts] + gear_teeth - tooth[last]
    n, z = count.astype(np.int64), gear_teeth.astype(np.int64)
    widest, narrowest = np.maximum.reduceat(gap, starts), np.minimum.reduceat(gap, starts)
    # |gap·360/z − 360/n| ≤ max(360/z, 15), multiplied by n·z/15 to stay in integers.
    departure = np.maximum(widest * n - z, z - narrowest * n)
    return are_positions | (24 * departure <= n * np.maximum(24, z))
