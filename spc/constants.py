"""Control chart constants for a normal sample of any size, from their definitions."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from spc.series import Floats, Integers

_STEP = 0.02
_GRID = np.arange(-400, 401) * _STEP


def d2(size: int) -> float:
    """The mean of the range, in sigmas."""
    return _range_moments(size)[0]


def d3(size: int) -> float:
    """The standard deviation of the range, in sigmas."""
    return _range_moments(size)[1]


def c4(size: int) -> float:
    """The mean of the sample standard deviation, in sigmas."""
    return math.sqrt(2 / (size - 1)) * math.exp(math.lgamma(size / 2) - math.lgamma((size - 1) / 2))


def by_size(constant: Callable[[int], float], sizes: Integers) -> Floats:
    """The constant for each subgroup; NaN for one too small to have a spread."""
    distinct, which = np.unique(sizes, return_inverse=True)
    return np.array([constant(int(size)) if size > 1 else np.nan for size in distinct])[which]


@cache
def _range_moments(size: int) -> tuple[float, float]:
    """Tippett's integrals, in numpy alone because scipy is slow to import."""
    cdf = np.array([math.erfc(-x / math.sqrt(2)) / 2 for x in _GRID])
    none_below, none_above = (1 - cdf) ** size, cdf**size

    def mean_excess(steps: int) -> float:
        """E max(range - w, 0), which integrates P(min < x and max > x + w) over x."""
        low, high = slice(len(cdf) - steps), slice(steps, None)
        spanned = 1 - none_below[low] - none_above[high] + (cdf[high] - cdf[low]) ** size
        return float(spanned.sum() * _STEP)

    excess = np.array([mean_excess(steps) for steps in range(len(cdf))])
    # Simpson's rule; the far end of the integrand is zero.
    mean_square = 2 * _STEP / 3 * (excess[0] + 4 * excess[1::2].sum() + 2 * excess[2::2].sum())
    return float(excess[0]), math.sqrt(mean_square - excess[0] ** 2)
