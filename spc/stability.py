"""Whether a process stood still while it was sampled.

A chart's rules, applied to a hundred stable values, break somewhere in most samples. These
tests together fail about one stable sample in a hundred, however many values it has.
"""

import numpy as np
from scipy.special import bdtrc, ndtr, ndtri

from spc.distributions import Model
from spc.noise import distinct_starts, resolution
from spc.series import Floats

FEWEST_VALUES = 10
_RISK = 0.005  # of each test
_MOST_STRAYS, _GAP_RISK = 6, 1e-4


def is_stable(values: Floats, model: Model) -> bool | None:
    """`values` are in production order. None where they are too few to tell."""
    if len(values) < FEWEST_VALUES:
        return None
    return not (wanders(values) or _has_stray(values, model) or _has_strays(values))


def wanders(values: Floats) -> bool:
    """Von Neumann's test on normal scores: neighbours are more alike than by chance."""
    order, count = np.argsort(values, kind="stable"), len(values)
    starts = np.flatnonzero(distinct_starts(values[order]))
    ties = np.diff(starts, append=count)
    scores = np.empty(count)
    scores[order] = np.repeat(ndtri((starts + ties / 2) / count), ties)
    if len(starts) < 2:
        return False
    ratio = np.sum(np.diff(scores) ** 2) / np.sum((scores - scores.mean()) ** 2)
    return bool(ndtr((ratio - 2) / np.sqrt(4 * (count - 2) / (count**2 - 1))) < _RISK)


def _has_stray(values: Floats, model: Model) -> bool:
    half = resolution(values) / 2
    below, up_to = model.cdf(np.array([values.min() + half, values.max() - half]))
    return bool(2 * len(values) * min(below, 1 - up_to) < _RISK)


def _has_strays(values: Floats) -> bool:
    """Several strays would widen the fit that tests them, but a gap sets them off from the rest.

    In an exponential tail, the kth gap from the end, times k, has the same mean for every k.
    """
    ordered, step = np.sort(values), resolution(values)
    most, compared = min(_MOST_STRAYS, len(values) // 10), min(len(values) // 4, 25)
    ranks = np.arange(1, most + compared + 1)
    for tail in (ordered, ordered[::-1]):
        gaps = np.abs(np.diff(tail[: len(ranks) + 1]))
        usual = max(float((ranks * gaps)[most:].mean()), step)
        widest = (ranks * (gaps - step))[1:most].max(initial=0)
        if widest > compared * usual * (_GAP_RISK ** (-1 / compared) - 1):
            return True
    return False


def too_many_signals(count: int, points: int) -> bool:
    """More points beyond three-sigma limits than chance explains."""
    return bool(count and bdtrc(count - 1, points, 2 * ndtr(-3)) < _RISK)
