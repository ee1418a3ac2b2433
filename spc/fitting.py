"""Fitting a distribution to values, and testing the fit.

Both work on counts in classes whose edges lie between distinct values. A rounded value or an exact
zero is then just a member of its class, and the cost hardly depends on the number of values.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc, ndtr

from spc.distributions import FAMILIES, Distribution
from spc.noise import distinct_starts
from spc.series import Floats

# The three-sigma points of a normal distribution, and its middle.
PROBABILITIES = (0.00135, 0.5, 0.99865)
FEWEST_VALUES = 10
FEWEST_CLASSES = 4
SIGNIFICANCE = 0.05

# Equal steps of the normal score make the classes finest in the tails, which decide capability.
_CLASS_SHARES = ndtr(np.linspace(-3.6, 3.6, 61))
_SMALLEST_SHARE = 1e-12
_STEP = 1e-6
_LARGEST_OFFSET = 8


@dataclass(frozen=True, eq=False)
class Classes:
    """The first and last classes are open-ended, so there is one edge fewer than counts."""

    edges: Floats
    counts: Floats
    mean: float
    sd: float


@dataclass(frozen=True, eq=False)
class Fit:
    """Each row of `percentile_errors` is an independent one-sigma error of the percentiles."""

    name: str
    model: Distribution
    p_value: float
    aic: float
    percentiles: Floats
    percentile_errors: Floats

    @property
    def fits(self) -> bool:
        return self.p_value >= SIGNIFICANCE


def classify(values: Floats) -> Classes | None:
    """None when the values are too few, or too coarse, to show a shape."""
    if len(values) < FEWEST_VALUES:
        return None
    ordered = np.sort(values)
    below = np.flatnonzero(distinct_starts(ordered))[1:]
    if len(below) < FEWEST_CLASSES - 1:
        return None
    if len(below) > len(_CLASS_SHARES):
        wanted = np.searchsorted(below, _CLASS_SHARES * len(values))
        below = np.unique(below[np.minimum(wanted, len(below) - 1)])
    edges = (ordered[below - 1] + ordered[below]) / 2
    counts = np.diff(below, prepend=0, append=len(values)).astype(np.float64)
    return Classes(edges, counts, float(values.mean()), float(values.std(ddof=1)))


def fit(classes: Classes, name: str) -> Fit:
    """Maximum likelihood on the classes, with errors from the Fisher information."""
    family = FAMILIES[name]

    def model(offsets: Floats) -> Distribution:
        return family.near(classes.mean, classes.sd, offsets)

    def shares(offsets: Floats) -> Floats:
        cumulative = np.concatenate(([0], model(offsets).cdf(classes.edges), [1]))
        return np.maximum(cumulative[1:] - cumulative[:-1], _SMALLEST_SHARE)

    start = family.first_offsets(classes.mean, classes.sd)
    axes = np.eye(len(start))
    best = minimize(
        lambda offsets: -classes.counts @ np.log(shares(offsets)),
        start,
        method="Nelder-Mead",
        bounds=[(offset - _LARGEST_OFFSET, offset + _LARGEST_OFFSET) for offset in start],
        options={"initial_simplex": [start, *(start + 0.3 * axes)], "fatol": 1e-3},
    )
    expected = shares(best.x)
    # Stepping away from zero keeps clear of the fold in the folded normal's last offset.
    step = np.copysign(_STEP, best.x[-1])
    slopes = np.array([shares(best.x + step * axis) - expected for axis in axes]) / step
    variances, directions = np.linalg.eigh(np.linalg.pinv((slopes / expected) @ slopes.T))
    errors = directions * np.sqrt(np.maximum(variances, 0))
    percentiles = _percentiles(model(best.x))
    gradient = np.array([_percentiles(model(best.x + step * axis)) - percentiles for axis in axes])
    return Fit(
        name=name,
        model=model(best.x),
        p_value=_anderson_darling(classes.counts, expected, errors.T @ slopes),
        aic=2 * (float(best.fun) + len(start)),
        percentiles=percentiles,
        percentile_errors=errors.T @ gradient / step / np.sqrt(classes.counts.sum()),
    )


def empirical_percentiles(values: Floats) -> tuple[Floats, Floats]:
    """The percentiles and their errors, read from the values and interpolated across ties."""
    ordered = np.sort(values)
    starts = np.flatnonzero(distinct_starts(ordered))
    distinct, counts = ordered[starts], np.diff(starts, append=len(values))
    shares = (np.cumsum(counts) - counts / 2) / len(values)
    wanted = np.array(PROBABILITIES)
    error = np.sqrt(wanted * (1 - wanted) / len(values))
    low, percentiles, high = np.interp([wanted - error, wanted, wanted + error], shares, distinct)
    return percentiles, np.diag(high - low) / 2


def _percentiles(model: Distribution) -> Floats:
    return np.array([model.quantile(probability) for probability in PROBABILITIES])


def _anderson_darling(counts: Floats, expected: Floats, absorbed: Floats) -> float:
    """The p-value of A² on classes, allowing for the misfit that estimation has `absorbed`.

    A² is a quadratic form in nearly normal counts; a chi-square with the same first three moments
    stands in for its distribution.
    """
    total = counts.sum()
    below, above = np.cumsum(expected)[:-1], np.cumsum(expected[::-1])[-2::-1]
    weights = (expected[:-1] + expected[1:]) / 2 / (below * above)
    statistic = total * weights @ (np.cumsum(counts)[:-1] / total - below) ** 2
    fitted = np.cumsum(absorbed, axis=1)[:, :-1]
    covariance = np.minimum.outer(below, below) * np.minimum.outer(above, above) - fitted.T @ fitted
    form = covariance * weights
    square = form @ form
    first, second, third = np.trace(form), np.trace(square), np.sum(square * form.T)
    if min(second, third) <= 0:
        return 0.0  # The model leaves no room for more than one class.
    freedom = second**3 / third**2
    return float(chdtrc(freedom, max(freedom + (statistic - first) * second / third, 0)))
