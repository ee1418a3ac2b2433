"""Fitting a distribution to values, and testing the fit.

The fit is by maximum likelihood. Its errors and its test work on counts in classes whose edges lie
between distinct values. So ties do no harm, and the cost hardly depends on the number of values.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr

from spc.distributions import FAMILIES, SHIFTED, Model, Shifted
from spc.likelihood import Sample, maximise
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
# How far beyond the values a shifted family may begin, in sigmas. The farthest is all but normal.
_DISTANCES = np.array([0.02, 0.06, 0.15, 0.35, 0.7, 1.4, 3, 6, 15])


@dataclass(frozen=True, eq=False)
class Classes:
    """The first and last classes are open-ended, so there is one edge fewer than counts."""

    edges: Floats
    counts: Floats
    mean: float
    sd: float
    sample: Sample | None = None  # the values themselves, where they are known


@dataclass(frozen=True, eq=False)
class Fit:
    """Each row of `percentile_errors` is an independent one-sigma error of the percentiles."""

    name: str
    model: Model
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
    return Classes(
        edges, counts, float(values.mean()), float(values.std(ddof=1)), Sample.of(values)
    )


def fit(classes: Classes, name: str) -> Fit:
    """Maximum likelihood, with errors from the Fisher information."""
    members = Members(classes, name)
    return members.fit(int(members.aic.argmin()))


class Members:
    """A family's best member; or, if it is shifted, its best for each of several origins."""

    def __init__(self, classes: Classes, name: str) -> None:
        self.name, self._classes = name, classes
        sample = classes.sample or _as_sample(classes)
        self._family = family = (FAMILIES | SHIFTED)[name]
        self._origins = self._ways = np.ones(1)
        if name in SHIFTED:
            ends = (sample.values - sample.half)[0], (sample.values + sample.half)[-1]
            reach = classes.sd * _DISTANCES
            self._origins = np.concatenate([ends[0] - reach, ends[1] + reach])
            self._ways = np.repeat([1, -1], len(reach))
        first = family.first_offsets(classes.mean, classes.sd)
        every = self._model(self._origins[:, None], self._ways[:, None])
        self._offsets, likelihood = maximise(sample, every, np.tile(first, (len(self._ways), 1)))
        self.aic: Floats = 2 * (len(first) + (name in SHIFTED) - likelihood)

    def fit(self, at: int) -> Fit:
        classes, offsets = self._classes, self._offsets[at]
        model = self._model(self._origins[at], self._ways[at])
        # Stepping away from zero keeps clear of the fold in the folded normal's last offset.
        step = np.copysign(_STEP, offsets[-1])
        moved = np.vstack([offsets, offsets + step * np.eye(len(offsets))])
        with np.errstate(all="ignore"):
            models = model(moved.T[..., None])
            shares = np.diff(models.cdf(classes.edges), prepend=0, append=1).clip(_SMALLEST_SHARE)
            points = np.hstack([models.quantile(each) for each in PROBABILITIES])
        expected, slopes = shares[0], (shares[1:] - shares[0]) / step
        variances, directions = np.linalg.eigh(np.linalg.pinv((slopes / expected) @ slopes.T))
        errors = (directions * np.sqrt(np.maximum(variances, 0))).T
        return Fit(
            name=self.name,
            model=model(offsets),
            p_value=_anderson_darling(classes.counts, expected, errors @ slopes),
            aic=float(self.aic[at]),
            percentiles=points[0],
            percentile_errors=errors
            @ (points[1:] - points[0])
            / step
            / classes.counts.sum() ** 0.5,
        )

    def _model(self, origin: Floats, way: Floats) -> Callable[[Floats], Model]:
        family, mean, sd = self._family, self._classes.mean, self._classes.sd
        if self.name not in SHIFTED:
            return lambda offsets: family.near(mean, sd, offsets)
        return lambda offsets: Shifted(family.near(way * (mean - origin), sd, offsets), origin, way)


def _as_sample(classes: Classes) -> Sample:
    """The open classes at either end are taken to be as wide as their neighbours."""
    edges = np.pad(classes.edges, 1, "reflect", reflect_type="odd")
    return Sample((edges[1:] + edges[:-1]) / 2, classes.counts, np.diff(edges) / 2)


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
