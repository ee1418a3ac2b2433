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
_STEP = 1e-6  # of an offset, for a numerical derivative
# How far beyond the values a shifted family may begin, in sigmas. The farthest is all but normal.
_DISTANCES = np.array([0.02, 0.06, 0.15, 0.35, 0.7, 1.4, 3, 6, 15])


@dataclass(frozen=True, eq=False)
class Classes:
    """Values counted in classes. The first and the last class are open-ended."""

    edges: Floats  # in the values' unit; there is one edge fewer than counts
    counts: Floats
    mean: float
    sd: float
    sample: Sample | None = None  # the values themselves, where they are known


@dataclass(frozen=True, eq=False)
class Fit:
    """A distribution fitted to values, with the test of its fit."""

    name: str  # of its family
    model: Model
    p_value: float  # of the Anderson–Darling test
    aic: float  # Akaike's criterion: the lower, the likelier
    percentiles: Floats  # at the three `PROBABILITIES`, in the values' unit
    percentile_errors: Floats  # each row is an independent one-sigma error of the percentiles

    @property
    def fits(self) -> bool:
        """Whether the fit passes its test."""
        return self.p_value >= SIGNIFICANCE


def classify(values: Floats) -> Classes | None:
    """Count values, with none missing, in at most 62 classes.

    Returns None when the values are too few, or too coarse, to show a shape.
    """
    if len(values) < FEWEST_VALUES:
        return None
    ordered = np.sort(values)
    # A cut is the position of the first value in a class, and so the count of values below it.
    cuts = np.flatnonzero(distinct_starts(ordered))[1:]
    if len(cuts) < FEWEST_CLASSES - 1:
        return None
    if len(cuts) > len(_CLASS_SHARES):
        wanted = np.searchsorted(cuts, _CLASS_SHARES * len(values))
        cuts = np.unique(cuts[np.minimum(wanted, len(cuts) - 1)])
    return Classes(
        edges=(ordered[cuts - 1] + ordered[cuts]) / 2,
        counts=np.diff(cuts, prepend=0, append=len(values)).astype(np.float64),
        mean=float(values.mean()),
        sd=float(values.std(ddof=1)),
        sample=Sample.of(values),
    )


def fit(classes: Classes, name: str) -> Fit:
    """Fit the family of this `name`, from `FAMILIES` or `SHIFTED`, by maximum likelihood."""
    members = Members(classes, name)
    return members.fit(int(members.aic.argmin()))


class Members:
    """A family's likeliest member or, for a shifted family, one for each of several origins.

    `aic` holds each member's AIC. Testing a member costs more, so `fit` does it only on demand.
    """

    def __init__(self, classes: Classes, name: str) -> None:
        self.name = name
        self._classes = classes
        self._family = (FAMILIES | SHIFTED)[name]
        sample = classes.sample or _as_sample(classes)
        first_offsets = self._family.first_offsets(classes.mean, classes.sd)
        parameter_count = len(first_offsets)
        if name in SHIFTED:
            self._origins, self._ways = _origins_and_ways(sample, classes.sd)
            parameter_count += 1
        else:
            # There is one member, whose origin and way are not used.
            self._origins = np.ones(1)
            self._ways = np.ones(1)

        make_models = self._model_maker(self._origins[:, None], self._ways[:, None])
        start = np.tile(first_offsets, (len(self._ways), 1))
        self._offsets, log_likelihoods = maximise(sample, make_models, start)
        self.aic: Floats = 2 * (parameter_count - log_likelihoods)

    def fit(self, at: int) -> Fit:
        """Test the member at this position of `aic`, and find its percentiles with their errors."""
        classes = self._classes
        offsets = self._offsets[at]
        make_model = self._model_maker(self._origins[at], self._ways[at])

        # Row 0 is the member itself. Each further row has one offset nudged, for a derivative.
        # Stepping away from zero keeps clear of the fold in the folded normal's last offset.
        step = np.copysign(_STEP, offsets[-1])
        nudged = np.vstack([offsets, offsets + step * np.eye(len(offsets))])
        with np.errstate(all="ignore"):
            models = make_model(nudged.T[..., None])
            shares = np.diff(models.cdf(classes.edges), prepend=0, append=1).clip(_SMALLEST_SHARE)
            percentiles = np.hstack([models.quantile(share) for share in PROBABILITIES])
        expected_shares = shares[0]
        share_slopes = (shares[1:] - shares[0]) / step

        # The inverse of the Fisher information is the offsets' covariance, for one value.
        information = (share_slopes / expected_shares) @ share_slopes.T
        variances, directions = np.linalg.eigh(np.linalg.pinv(information))
        offset_errors = (directions * np.sqrt(np.maximum(variances, 0))).T
        errors_for_one_value = offset_errors @ (percentiles[1:] - percentiles[0]) / step
        absorbed = offset_errors @ share_slopes
        return Fit(
            name=self.name,
            model=make_model(offsets),
            p_value=_anderson_darling(classes.counts, expected_shares, absorbed),
            aic=float(self.aic[at]),
            percentiles=percentiles[0],
            percentile_errors=errors_for_one_value / classes.counts.sum() ** 0.5,
        )

    def _model_maker(self, origin: Floats, way: Floats) -> Callable[[Floats], Model]:
        """Give the function that makes a member of the family from its offsets."""
        family = self._family
        mean = self._classes.mean
        sd = self._classes.sd
        if self.name not in SHIFTED:
            return lambda offsets: family.near(mean, sd, offsets)
        mean_from_origin = way * (mean - origin)
        return lambda offsets: Shifted(family.near(mean_from_origin, sd, offsets), origin, way)


def _origins_and_ways(sample: Sample, sd: float) -> tuple[Floats, Floats]:
    """List where a shifted family may begin: below the values going up, or above going down."""
    lowest = (sample.values - sample.half)[0]
    highest = (sample.values + sample.half)[-1]
    distances = sd * _DISTANCES
    origins = np.concatenate([lowest - distances, highest + distances])
    ways = np.repeat([1, -1], len(distances))
    return origins, ways


def _as_sample(classes: Classes) -> Sample:
    """Let each class's middle stand for its values, taking an open class as wide as the next."""
    edges = np.pad(classes.edges, 1, "reflect", reflect_type="odd")
    middles = (edges[1:] + edges[:-1]) / 2
    return Sample(middles, classes.counts, half=np.diff(edges) / 2)


def empirical_percentiles(values: Floats) -> tuple[Floats, Floats]:
    """Read the percentiles from the values themselves, interpolating across ties.

    Returns the percentiles and their errors, as in `Fit`. No value may be missing.
    """
    ordered = np.sort(values)
    starts = np.flatnonzero(distinct_starts(ordered))
    counts = np.diff(starts, append=len(values))
    shares = (np.cumsum(counts) - counts / 2) / len(values)
    wanted = np.array(PROBABILITIES)
    error = np.sqrt(wanted * (1 - wanted) / len(values))
    low, percentiles, high = np.interp(
        [wanted - error, wanted, wanted + error], shares, ordered[starts]
    )
    return percentiles, np.diag(high - low) / 2


def _anderson_darling(counts: Floats, expected: Floats, absorbed: Floats) -> float:
    """Compute the p-value of A² on classes, allowing for the misfit that estimation `absorbed`.

    A² is a quadratic form in nearly normal counts; a chi-square with the same first three moments
    stands in for its distribution.
    """
    total = counts.sum()
    # The expected shares below and above each edge.
    below = np.cumsum(expected)[:-1]
    above = np.cumsum(expected[::-1])[-2::-1]
    observed_below = np.cumsum(counts)[:-1] / total
    weights = (expected[:-1] + expected[1:]) / 2 / (below * above)
    statistic = total * weights @ (observed_below - below) ** 2

    fitted = np.cumsum(absorbed, axis=1)[:, :-1]
    covariance = np.minimum.outer(below, below) * np.minimum.outer(above, above) - fitted.T @ fitted
    form = covariance * weights
    square = form @ form
    # The traces of the form's first three powers give the moments.
    first = np.trace(form)
    second = np.trace(square)
    third = np.sum(square * form.T)
    if min(second, third) <= 0:
        return 0.0  # The model leaves no room for more than one class.
    freedom = second**3 / third**2
    chi_square = freedom + (statistic - first) * second / third
    return float(chdtrc(freedom, max(chi_square, 0)))
