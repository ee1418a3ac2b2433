"""The few numbers of each set on which every rule depends."""

from dataclasses import dataclass

import numpy as np

from schemas.columns import Array, Mask, Positions


@dataclass
class SetStatistics:
    """Figures of each set's values and teeth. Each field has one entry a set."""

    count: Array
    total: Array
    lowest: Array
    highest: Array
    spread: Array
    largest: Array  # magnitude
    second_largest: Array  # magnitude; 0 in a set of one
    second_highest: Array  # only where a limit is `signed`; otherwise the lowest
    unnumbered: Array  # how many values have no tooth
    evenly_spaced: Mask  # see `_spacing`
    round_the_gear: Mask  # see `_spacing`
    on_every_tooth: Mask

    def of(self, sets: Positions) -> "SetStatistics":
        """Keep only these sets."""
        return SetStatistics(**{name: column[sets] for name, column in vars(self).items()})


def summarise(
    value: Array, tooth: Array, starts: Positions, gear_teeth: Array, any_signed: bool
) -> SetStatistics:
    """Work out each set's statistics.

    `value` and `tooth` hold set after set, in order of tooth. `gear_teeth` has one entry a set.
    """
    count = np.diff(starts, append=len(value)).astype(np.int32)
    lowest = np.minimum.reduceat(value, starts)
    highest = np.maximum.reduceat(value, starts)
    largest = np.maximum(-lowest, highest)

    def runner_up(others: Array, best: Array, instead: Array | int) -> Array:
        """Give each set's highest once one of its `best` is replaced. It changes `others`."""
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


def first_match(value: Array, wanted: Array, starts: Positions, count: Array) -> Positions:
    """Find the first row of each set that holds the set's `wanted` value."""
    matches = np.flatnonzero(value == np.repeat(wanted, count))
    return matches[np.searchsorted(matches, starts)]


def _spacing(
    tooth: Array, starts: Positions, count: Array, unnumbered: Array, gear_teeth: Array
) -> tuple[Mask, Mask]:
    """Whether each set's numbered teeth are evenly spaced, and whether they go round the gear.

    Teeth 1..n are positions, and pass both. Otherwise, evenly spaced teeth have each gap within a
    pitch, or 15°, of 360°/n; and teeth go round if no gap is as wide as half the gear.
    """
    last = starts + count - 1
    evenly_spaced = tooth[last] == count - unnumbered
    if evenly_spaced.all():
        return evenly_spaced, evenly_spaced
    gap = np.diff(tooth, append=tooth[-1:])
    first_numbered = np.minimum(starts + unnumbered, last)
    gap[last] = tooth[first_numbered] + gear_teeth - tooth[last]
    gap[tooth == 0] = 0
    n = count.astype(np.int64)
    z = gear_teeth.astype(np.int64)
    widest = np.maximum.reduceat(gap, starts)
    narrowest = np.minimum.reduceat(gap, starts)
    # |gap·360/z − 360/n| ≤ max(360/z, 15), multiplied by n·z/15 to stay in integers.
    departure = np.maximum(widest * n - z, z - narrowest * n)
    evenly_spaced |= 24 * departure <= n * np.maximum(24, z)
    return evenly_spaced, evenly_spaced | (2 * widest < z)
