"""Where a series begins anew, as at a tool change, and which of its points are only burrs.

A life is the stretch of a series that one tool made.
"""

import numpy as np

from spc.noise import without_noise
from spc.series import Flags, Floats, Integers

_FEWEST_POINTS = 10
_BURR_SIGMAS = 5
_JUMP_SIGMAS = 7


def burrs(values: Floats, starts: Integers) -> Flags:
    """Flag the single points that are over 5σ above both neighbours, or below both.

    At either end of a life, the next two points inside it serve as the neighbours.

    Args:
        values: Measured values in production order, with none missing.
        starts: The positions at which a new life is known to begin.
    """
    is_burr = np.zeros(len(values), bool)
    if len(values) < _FEWEST_POINTS:
        return is_burr
    usual_step, sigma = _usual_step_and_sigma(values)
    detrended = values - usual_step * np.arange(len(values))
    for life in np.split(np.arange(len(values)), starts):
        if len(life) < 3:
            continue
        before = np.append(life[2], life[:-1])
        after = np.append(life[1:], life[-3])
        gaps = without_noise(detrended[life] - detrended[[before, after]], values)
        above_both = gaps.min(axis=0)
        below_both = -gaps.max(axis=0)
        is_burr[life] = np.maximum(above_both, below_both) > _BURR_SIGMAS * sigma
    return is_burr


def jumps(values: Floats) -> Integers:
    """Find the position of the first point after each step of over 7σ.

    `values` are in production order, with none missing and the `burrs` taken out.
    """
    if len(values) < _FEWEST_POINTS:
        return np.zeros(0, np.intp)
    usual_step, sigma = _usual_step_and_sigma(values)
    steps = np.abs(without_noise(np.diff(values) - usual_step, values))
    return np.flatnonzero(steps > _JUMP_SIGMAS * sigma) + 1


def _usual_step_and_sigma(values: Floats) -> tuple[float, float]:
    """Estimate the median step from value to value, and a sigma that ignores burrs and jumps."""
    steps = np.diff(values)
    usual_step = float(np.median(steps))
    sizes = np.sort(np.abs(without_noise(steps - usual_step, values)))
    # Nine steps in ten keep within this size. For normal data that is 1.645 sigmas of a step, and
    # a step has √2 sigmas of a single value.
    ninetieth_percentile = sizes[-1 - max(2, len(sizes) // 10)]
    sigma = ninetieth_percentile / (1.645 * 2**0.5)
    # A coarse gauge mostly repeats itself, and one step of it is then no jump.
    moves = sizes[sizes > 0]
    if len(moves) > 2:
        sigma = max(sigma, moves.min() / 3)
    return usual_step, float(sigma)
