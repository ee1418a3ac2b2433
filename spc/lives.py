"""Where a series begins anew, as at a tool change, and which of its points are only burrs."""

import numpy as np

from spc.noise import without_noise
from spc.series import Flags, Floats, Integers

_FEWEST_POINTS = 10
_BURR_SIGMAS = 5
_JUMP_SIGMAS = 7


def burrs(values: Floats, starts: Integers) -> Flags:
    """Single points far from both neighbours. At an end of a life, both lie on one side of it."""
    found = np.zeros(len(values), bool)
    if len(values) < _FEWEST_POINTS:
        return found
    usual, sigma = _usual_step(values)
    level = values - usual * np.arange(len(values))
    for own in np.split(np.arange(len(values)), starts):
        if len(own) >= 3:
            before, after = np.append(own[2], own[:-1]), np.append(own[1:], own[-3])
            gaps = without_noise(level[own] - level[[before, after]], values)
            found[own] = np.maximum(gaps.min(axis=0), -gaps.max(axis=0)) > _BURR_SIGMAS * sigma
    return found


def jumps(values: Floats) -> Integers:
    """The first points after steps that the scatter cannot explain. Take the burrs out first."""
    if len(values) < _FEWEST_POINTS:
        return np.zeros(0, np.intp)
    usual, sigma = _usual_step(values)
    steps = np.abs(without_noise(np.diff(values) - usual, values))
    return np.flatnonzero(steps > _JUMP_SIGMAS * sigma) + 1


def _usual_step(values: Floats) -> tuple[float, float]:
    """And the sigma of single values, from the size that nine steps in ten keep within."""
    steps = np.diff(values)
    usual = float(np.median(steps))
    sizes = np.sort(np.abs(without_noise(steps - usual, values)))
    # For normal data that is 1.645 sigmas of a step, and a step has √2 sigmas.
    sigma = sizes[-1 - max(2, len(sizes) // 10)] / (1.645 * 2**0.5)
    # A coarse gauge mostly repeats itself, and one step of it is then no jump.
    moves = sizes[sizes > 0]
    return usual, float(max(sigma, moves.min() / 3 if len(moves) > 2 else 0))
