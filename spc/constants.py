"""Control chart constants for a normal sample of any size, computed from their definitions."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from spc.series import Floats, Integers

# The integrals are taken from −8 to 8 sigmas.
_STEP = 0.02
_GRID = np.arange(-400, 401) * _STEP


def d2(size: int) -> float:
    """Compute the mean range of `size` normal values (2 or more), in sigmas.

    For two values it is 2 / √π:

    >>> round(d2(2), 4)
    1.1284
    """
    mean, _ = _range_moments(size)
    return mean


def d3(size: int) -> float:
    """Compute the standard deviation of the range of `size` normal values, in sigmas."""
    _, standard_deviation = _range_moments(size)
    return standard_deviation


def c4(size: int) -> float:
    """Compute the mean sample standard deviation of `size` normal values (2 or more), in sigmas."""
    gamma_ratio = math.exp(math.lgamma(size / 2) - math.lgamma((size - 1) / 2))
    return math.sqrt(2 / (size - 1)) * gamma_ratio


def by_size(constant: Callable[[int], float], sizes: Integers) -> Floats:
    """Compute a constant, such as `d2`, for each subgroup's size.

    It is NaN for a subgroup too small to have a spread.
    """
    distinct_sizes, positions = np.unique(sizes, return_inverse=True)
    constants = [constant(int(size)) if size > 1 else np.nan for size in distinct_sizes]
    return np.array(constants)[positions]


@cache
def _range_moments(size: int) -> tuple[float, float]:
    """Compute the range's mean and standard deviation by Tippett's integrals.

    It uses numpy alone, because scipy is slow to import.
    """
    cdf = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _GRID])
    none_below = (1 - cdf) ** size
    none_above = cdf**size

    def mean_excess(steps: int) -> float:
        """Compute E max(range − w, 0) for a width w of so many steps.

        That is the integral of P(min < x and max > x + w) over x.
        """
        low = slice(len(cdf) - steps)
        high = slice(steps, None)
        all_between = (cdf[high] - cdf[low]) ** size
        spanned = 1 - none_below[low] - none_above[high] + all_between
        return float(spanned.sum() * _STEP)

    excess = np.array([mean_excess(steps) for steps in range(len(cdf))])
    # Simpson's rule; the far end of the integrand is zero.
    mean_square = 2 * _STEP / 3 * (excess[0] + 4 * excess[1::2].sum() + 2 * excess[2::2].sum())
    return float(excess[0]), math.sqrt(mean_square - excess[0] ** 2)
