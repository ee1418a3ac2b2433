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
    second_highest: Array  # only where a limit is `signed`; otherwise the lowest
    unnumbered: Array  # how many values have no tooth
    evenly_spaced: Array
    round_the_gear: Array
    on_every_tooth: Array

    def of(self, sets: Array) -> "SetStatistics":
        return SetStatistics(**{name: column[sets] for name, column in vars(self).items()})


def summarise(
    value: Array, tooth: Array, starts: Array, gear_teeth: Array, any_signed: bool
) -> SetStatistics:
    """`value` and `tooth` hold set after set, in order of tooth; `gear_teeth` is one a set."""
    count = np.diff(starts, append=len(value)).astype(np.int32)
    lowest, highest = np.minimum.reduceat(value, starts), np.maximum.reduceat(value, starts)
    largest = np.maximum(-lowest, highest)

    def runner_up(others: Array, best: Array, instead: Array | int) -> Array:
        others[first_match(others, best, starts, count)] = instead
        return np.maximum.reduceat(others, starts)

    unnumbered = np.add.reduceat(tooth == 0, starts, dtype=np.int32)
    evenly_spaced, round_the_gear = _spacing(tooth, starts, count, unnumbered, gear_teeth)
    return SetStatistics(
        count=count,
        total=np.add.reduceat(value, starts),
        lowest=lowest,
        highest=highest,
        spread=highest - lowest,
        largest=largest,
        second_largest=runner_up(np.abs(value), largest, 0),
        second_highest=runner_up(value.copy(), highest, lowest) if any_signed else lowest,
        unnumbered=unnumbered,
        evenly_spaced=evenly_spaced,
        round_the_gear=round_the_gear,
        on_every_tooth=count - unnumbered >= gear_teeth,
    )


def first_match(value: Array, wanted: Array, starts: Array, count: Array) -> Array:
    """The first row of each set that holds the set's `wanted` value."""
    matches = np.flatnonzero(value == np.repeat(wanted, count))
    return matches[np.searchsorted(matches, starts)]


def _spacing(
    tooth: Array, starts: Array, count: Array, unnumbered: Array, gear_teeth: Array
) -> tuple[Array, Array]:
    """Whether each set's numbered teeth are evenly spaced, and whether they go round the gear.

    Teeth 1..n are positions, and pass both. Otherwise, evenly spaced teeth have each gap within a
    pitch, or 15°, of 360°/n; and teeth go round if no gap is as wide as half the gear.
    """
    evenly_spaced = tooth[starts + count - 1] == count - unnumbered
    if evenly_spaced.all():
        return evenly_spaced, evenly_spaced
    last = starts + count - 1
    gap = np.diff(tooth, append=tooth[-1:])
    gap[last] = tooth[np.minimum(starts + unnumbered, last)] + gear_teeth - tooth[last]
    gap[tooth == 0] = 0
    n, z = count.astype(np.int64), gear_teeth.astype(np.int64)
    widest, narrowest = np.maximum.reduceat(gap, starts), np.minimum.reduceat(gap, starts)
    # |gap·360/z − 360/n| ≤ max(360/z, 15), multiplied by n·z/15 to stay in integers.
    departure = np.maximum(widest * n - z, z - narrowest * n)
    evenly_spaced |= 24 * departure <= n * np.maximum(24, z)
    return evenly_spaced, evenly_spaced | (2 * widest < z)
