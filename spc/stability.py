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
_RISK = 0.005  # that one test fails a stable process
_GAP_RISK = 1e-4  # likewise, for one gap in a tail
_MOST_STRAYS = 6
_MOST_GAPS_COMPARED = 25


def is_stable(values: Floats, model: Model) -> bool | None:
    """Whether the values neither wander nor hold strays, or None if they are too few to tell.

    `values` are in production order, with none missing. `model` is their fitted distribution.
    """
    if len(values) < FEWEST_VALUES:
        return None
    return not (wanders(values) or _has_far_value(values, model) or _has_detached_values(values))


def wanders(values: Floats) -> bool:
    """Whether neighbours are more alike than by chance, by von Neumann's test on normal scores.

    `values` are in production order, with none missing.
    """
    count = len(values)
    order = np.argsort(values, kind="stable")
    starts = np.flatnonzero(distinct_starts(values[order]))
    if len(starts) < 2:
        return False
    ties = np.diff(starts, append=count)
    scores = np.empty(count)
    scores[order] = np.repeat(ndtri((starts + ties / 2) / count), ties)
    # For independent values, this ratio scatters about 2.
    ratio = np.sum(np.diff(scores) ** 2) / np.sum((scores - scores.mean()) ** 2)
    ratio_sigma = np.sqrt(4 * (count - 2) / (count**2 - 1))
    return bool(ndtr((ratio - 2) / ratio_sigma) < _RISK)


def _has_far_value(values: Floats, model: Model) -> bool:
    """Whether the lowest or highest value is too far out for the model, even after rounding."""
    half_step = resolution(values) / 2
    extremes = np.array([values.min() + half_step, values.max() - half_step])
    below_lowest, below_highest = model.cdf(extremes)
    smaller_tail = min(below_lowest, 1 - below_highest)
    return bool(2 * len(values) * smaller_tail < _RISK)


def _has_detached_values(values: Floats) -> bool:
    """Whether a wide gap sets a few values off from the rest.

    Several strays widen the fit, so `_has_far_value` misses them. In an exponential tail, the kth
    gap from the end, times k, has the same mean for every k. So the outer gaps, scaled in this
    way, are compared with the mean of the next ones.
    """
    ordered = np.sort(values)
    step = resolution(values)
    outer_count = min(_MOST_STRAYS, len(values) // 10)
    compared_count = min(len(values) // 4, _MOST_GAPS_COMPARED)
    ranks = np.arange(1, outer_count + compared_count + 1)
    for tail in (ordered, ordered[::-1]):
        gaps = np.abs(np.diff(tail[: len(ranks) + 1]))
        usual = max(float((ranks * gaps)[outer_count:].mean()), step)
        widest = (ranks * (gaps - step))[1:outer_count].max(initial=0)
        allowed = compared_count * usual * (_GAP_RISK ** (-1 / compared_count) - 1)
        if widest > allowed:
            return True
    return False


def too_many_signals(count: int, points: int) -> bool:
    """Whether `count` of a chart's `points` beyond three-sigma limits are more than chance."""
    if not count:
        return False
    chance_a_point = 2 * ndtr(-3)
    return bool(bdtrc(count - 1, points, chance_a_point) < _RISK)
