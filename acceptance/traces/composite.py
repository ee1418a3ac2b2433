"""A double-flank tester's curve: its results, its orders, and a nick."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.columns import Array

_LOW_ORDERS = 4
_NICK_SIGMAS, _LEAST_NICK = 7, 3.0  # the second in µm


class Mark(NamedTuple):
    size: float  # µm
    angle: float  # degrees from the start of the curve

    def tooth(self, teeth: int) -> int:
        """Tooth 1 is in mesh where the curve starts."""
        return int(round(self.angle % 360 * teeth / 360, 6)) % teeth + 1


def largest_in_a_pitch(angles: Array, values: Array, teeth: int) -> Mark:
    """The largest range within any window of one pitch, also across the join. Angles rise."""
    pitch = 360 / teeth
    again = (angles + 360 > angles[-1]) & (angles <= angles[0] + pitch)
    angles, values = np.append(angles, angles[again] + 360), np.append(values, values[again])
    # pandas rolls over uneven steps only of time, so a nanosecond stands for a millionth degree.
    curve = pd.Series(values, pd.to_timedelta(np.rint(angles * 1e6)))
    windows = curve.rolling(pd.Timedelta(round(pitch * 1e6) + 2))
    ranges = (windows.max() - windows.min()).to_numpy()
    last = int(ranges.argmax())
    own = np.flatnonzero((angles <= angles[last]) & (angles >= angles[last] - pitch - 2e-6))
    near = np.median(values[np.abs(angles - angles[last]) < 2 * pitch])
    return Mark(float(ranges[last]), float(angles[own[np.abs(values[own] - near).argmax()]]))


def amplitudes(values: Array) -> Array:
    """By order, from order 0, for evenly spaced values of one turn."""
    return 2 * np.abs(np.fft.rfft(values - values.mean())) / len(values)


def once_a_turn(values: Array) -> Mark:
    """The first order's amplitude, and where it is highest."""
    first = np.fft.rfft(values)[1]
    return Mark(2 * float(abs(first)) / len(values), float(-np.degrees(np.angle(first)) % 360))


def find_nick(values: Array, teeth: int) -> Mark | None:
    """A narrow peak that is left when the slow waves and what all teeth share are taken away."""
    turn = 2 * np.pi * np.arange(len(values)) / len(values)
    orders = [*range(1, _LOW_ORDERS + 1), *range(teeth, min(5 * teeth, len(values) // 2), teeth)]
    waves = np.outer(turn, orders)
    terms = np.column_stack([np.ones(len(values)), np.cos(waves), np.sin(waves)])
    plain = np.ones(len(values), bool)
    for _ in range(2):  # the second time without the peak, which would lift the fit
        left = values - terms @ np.linalg.lstsq(terms[plain], values[plain])[0]
        sigma = 1.4826 * np.median(np.abs(left - np.median(left)))
        plain = np.abs(left) <= max(3 * sigma, 0.1)
    peak, pitch = int(left.argmax()), len(values) // teeth
    about = np.roll(left, pitch - peak)[: 2 * pitch + 1]
    is_narrow = (about > left[peak] / 2).sum() <= pitch
    if left[peak] < max(_NICK_SIGMAS * sigma, _LEAST_NICK) or not is_narrow:
        return None
    return Mark(float(left[peak]), 360 * peak / len(values))


def mesh_order(values: Array, teeth: int) -> float | None:
    """How many teeth the curve shows, to a sixteenth of one, if it shows them clearly."""
    tapered = (values - values.mean()) * np.hanning(len(values))
    spectrum = 4 * np.abs(np.fft.rfft(tapered, 16 * len(values))) / len(values)
    first = 16 * max(_LOW_ORDERS + 1, teeth // 3)
    near = spectrum[first : 24 * teeth]
    # At an end of the range, it is only the skirt of a slower wave.
    if len(near) < 80 or near.max() < max(8 * np.median(near), 0.2) or not near.argmax():
        return None
    return (first + int(near.argmax())) / 16
