"""A double-flank tester's curve: its results, its orders, and a nick.

A wave's order is how many times it repeats in one turn of the gear.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.columns import Array

_LOW_ORDERS = 4  # waves up to this order are of the gear as a whole, and not of its teeth
_NICK_SIGMAS = 7  # a nick stands this far out of the noise
_LEAST_NICK = 3.0  # µm
_SIGMAS_PER_MEDIAN_DEVIATION = 1.4826  # of a normal distribution
_STEPS_PER_ORDER = 16  # how finely the order of the mesh is found


class Mark(NamedTuple):
    """The size of something on a curve, and where it is."""

    size: float  # µm
    angle: float  # degrees from the start of the curve

    def tooth(self, teeth: int) -> int:
        """Number the tooth that is in mesh at the mark. Tooth 1 is so where the curve starts."""
        pitches = round(self.angle % 360 * teeth / 360, 6)
        return int(pitches) % teeth + 1


def largest_in_a_pitch(angles: Array, values: Array, teeth: int) -> Mark:
    """Find f″ir, the largest range within any window of one pitch. The angles must rise.

    It is marked at the point of that window which stands out most from its neighbourhood.
    """
    pitch = 360 / teeth
    # Repeat the start after the end, so that a window can lie across the join.
    is_repeated = (angles + 360 > angles[-1]) & (angles <= angles[0] + pitch)
    angles = np.append(angles, angles[is_repeated] + 360)
    values = np.append(values, values[is_repeated])

    # pandas rolls over uneven steps only of time, so a nanosecond stands for a millionth degree.
    curve = pd.Series(values, pd.to_timedelta(np.rint(angles * 1e6)))
    windows = curve.rolling(pd.Timedelta(round(pitch * 1e6) + 2))
    ranges = (windows.max() - windows.min()).to_numpy()
    worst = int(ranges.argmax())

    window_end = angles[worst]
    window = np.flatnonzero((angles <= window_end) & (angles >= window_end - pitch - 2e-6))
    level_nearby = np.median(values[np.abs(angles - window_end) < 2 * pitch])
    peak = window[np.abs(values[window] - level_nearby).argmax()]
    return Mark(float(ranges[worst]), float(angles[peak]))


def amplitudes(values: Array) -> Array:
    """Give the amplitude of each order, from order 0, in evenly spaced values of one turn."""
    spectrum = np.fft.rfft(values - values.mean())
    by_order: Array = 2 * np.abs(spectrum) / len(values)
    return by_order


def once_a_turn(values: Array) -> Mark:
    """Find the amplitude of the first order, and the angle at which its wave is highest."""
    first_order = np.fft.rfft(values)[1]
    amplitude = 2 * float(abs(first_order)) / len(values)
    highest_at = float(-np.degrees(np.angle(first_order)) % 360)
    return Mark(amplitude, highest_at)


def find_nick(values: Array, teeth: int) -> Mark | None:
    """Find a narrow peak that is left when the slow waves and what all teeth share are removed."""
    residuals, sigma = _without_regular_waves(values, teeth)
    peak = int(residuals.argmax())
    height = residuals[peak]
    if height < max(_NICK_SIGMAS * sigma, _LEAST_NICK):
        return None

    # At half its height, a nick is no wider than one pitch.
    points_a_pitch = len(values) // teeth
    round_the_peak = np.roll(residuals, points_a_pitch - peak)[: 2 * points_a_pitch + 1]
    if (round_the_peak > height / 2).sum() > points_a_pitch:
        return None
    return Mark(float(height), 360 * peak / len(values))


def _without_regular_waves(values: Array, teeth: int) -> tuple[Array, float]:
    """Fit and remove the low orders and those of the mesh. Returns the rest, and its sigma."""
    count = len(values)
    angles = 2 * np.pi * np.arange(count) / count
    low_orders = range(1, _LOW_ORDERS + 1)
    mesh_orders = range(teeth, min(5 * teeth, count // 2), teeth)
    phases = np.outer(angles, [*low_orders, *mesh_orders])
    terms = np.column_stack([np.ones(count), np.cos(phases), np.sin(phases)])

    is_fitted = np.ones(count, bool)
    for _ in range(2):  # the second time without the peak, which would lift the fit
        weights = np.linalg.lstsq(terms[is_fitted], values[is_fitted])[0]
        residuals = values - terms @ weights
        median_deviation = np.median(np.abs(residuals - np.median(residuals)))
        sigma = float(_SIGMAS_PER_MEDIAN_DEVIATION * median_deviation)
        is_fitted = np.abs(residuals) <= max(3 * sigma, 0.1)
    return residuals, sigma


def mesh_order(values: Array, teeth: int) -> float | None:
    """Count the teeth that a curve shows, to a sixteenth of one; None if they are not clear.

    They are looked for from a third of `teeth` to one and a half times as many.
    """
    tapered = (values - values.mean()) * np.hanning(len(values))
    # Padding the values with zeros gives the spectrum steps between the whole orders.
    spectrum = 4 * np.abs(np.fft.rfft(tapered, _STEPS_PER_ORDER * len(values))) / len(values)
    start = _STEPS_PER_ORDER * max(_LOW_ORDERS + 1, teeth // 3)
    end = _STEPS_PER_ORDER * teeth * 3 // 2
    searched = spectrum[start:end]
    if len(searched) < 5 * _STEPS_PER_ORDER:
        return None

    peak = int(searched.argmax())
    is_faint = searched[peak] < max(8 * np.median(searched), 0.2)
    # A peak at the very start is only the skirt of a slower wave.
    if is_faint or peak == 0:
        return None
    return (start + peak) / _STEPS_PER_ORDER
