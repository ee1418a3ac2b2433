"""Capability (within sigma) and performance (overall spread) against specification limits."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtri, pdtrc

from schemas.distributions import DISTRIBUTIONS
from schemas.problems import Problem, refusal
from spc.baseline import Parameters, estimate_individuals
from spc.choice import TIED, plausible_fits
from spc.distributions import SHIFTED, Model, Normal, distribution_name
from spc.fitting import (
    FEWEST_CLASSES,
    FEWEST_VALUES,
    Fit,
    classify,
    empirical_percentiles,
)
from spc.noise import falls_short, without_noise
from spc.series import (
    Floats,
    as_series,
    exact_mean,
    missing_warnings,
    require_between,
    require_limits,
    require_values,
)
from spc.stability import is_stable, wanders

USUAL_TARGET = 1.33
ADVISED_VALUES = 50
# This many put about seven values beyond each outer percentile.
_ENOUGH_FOR_EMPIRICAL = 5000
_ENOUGH_FOR_NORMAL = 100
_IMPLAUSIBLE = 0.01
_LEEWAY = 2  # what AIC charges for a parameter, which must not count against a shifted family here
_OF_THE_METHOD = ("spc.percentile_method", "spc.zero_is_no_limit", "spc.missing_values")
_BAR_A_TICK = {
    f"spc.{name}"
    for name in ("none_fits", "poor_fit", "fit_untested", "unexplained_rejects", "may_be_under_one")
}


@dataclass(frozen=True)
class Index:
    """An index and its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Capability:
    """An undefined figure is None. `fit` is the tested distribution, if one could be tested."""

    count: int
    mean: float
    sigma_within: float
    estimator: str
    sigma_overall: float
    confidence: float
    distribution: str
    fit: Fit | None
    observed_ppm: float
    warnings: tuple[Problem, ...]
    percentiles: tuple[float, ...] | None = None
    expected_ppm: float | None = None
    cp: Index | None = None
    cpl: Index | None = None
    cpu: Index | None = None
    cpk: Index | None = None
    pp: Index | None = None
    ppl: Index | None = None
    ppu: Index | None = None
    ppk: Index | None = None
    target: float = USUAL_TARGET
    is_stable: bool | None = None

    @property
    def doubts(self) -> tuple[Problem, ...]:
        """The warnings, and before them that the process was not stable, if it was not."""
        return (*[Problem("spc.not_stable")] * (self.is_stable is False), *self.warnings)

    @property
    def reservations(self) -> tuple[Problem, ...]:
        """The doubts that must go wherever the index goes. The others only say how it was found."""
        return tuple(each for each in self.doubts if each.code not in _OF_THE_METHOD)

    @property
    def rating(self) -> str:
        """`capable`, `not_capable`, or `unproven` where the index is high enough but in doubt."""
        if self.ppk and falls_short(self.ppk.value, self.target):
            return "not_capable"
        is_doubted = any(each.code in _BAR_A_TICK for each in self.doubts)
        return "capable" if self.ppk and self.is_stable and not is_doubted else "unproven"


@dataclass(frozen=True)
class _Indices:
    whole: Index | None = None
    lower: Index | None = None
    upper: Index | None = None

    @property
    def worse(self) -> Index | None:
        sides = [side for side in (self.lower, self.upper) if side]
        if not sides:
            return None
        worse = min(sides, key=lambda side: side.value)
        return replace(worse, low=min(side.low for side in sides))


def capability(
    values: ArrayLike,
    *,
    lsl: float | None = None,
    usl: float | None = None,
    within: Parameters | None = None,
    zero_bounded: bool = False,
    distribution: str = "auto",
    confidence: float = 0.95,
    target: float = USUAL_TARGET,
    or_best: bool = False,
) -> Capability:
    """`within` gives the within sigma; by default it comes from the values' moving ranges.

    Cp and Cpk are always by normal theory. Pp and Ppk follow the distribution. With `or_best`,
    one that cannot be fitted gives way to the best that can, with a warning.
    """
    series = as_series(values)
    # A zero that came of a subtraction must not pass for a negative value.
    kept = without_noise(series[~np.isnan(series)], series)
    warnings = list(missing_warnings(series))
    if zero_bounded and lsl is not None and lsl <= 0:
        lsl = None
        warnings.append(Problem("spc.zero_is_no_limit"))
    require_limits(lsl, usl)
    require_values(len(kept), 2)
    require_between("confidence", confidence, 0, 1)
    require_between("target", target, 0)
    if distribution not in DISTRIBUTIONS:
        known = ", ".join(DISTRIBUTIONS)
        raise refusal("spc.unknown_distribution", name=distribution, known=known)
    begins_at_zero = distribution not in ("auto", "normal", *SHIFTED)
    if (
        or_best
        and distribution not in ("auto", "normal")
        and ((begins_at_zero and kept.min() < 0) or not classify(kept))
    ):
        warnings.append(
            Problem("spc.other_distribution", {"distribution": distribution_name(distribution)})
        )
        distribution, begins_at_zero = "auto", False
    if kept.min() < 0 and (zero_bounded or begins_at_zero):
        raise refusal("spc.negative_values")
    if len(kept) < ADVISED_VALUES:
        warnings.append(Problem("spc.few_values", {"count": len(kept), "advised": ADVISED_VALUES}))

    within = within or estimate_individuals(kept)
    mean = exact_mean(kept)
    limits = np.array([-math.inf if lsl is None else lsl, math.inf if usl is None else usl])
    # A value on a limit is within it, though 25.021 - 25 exceeds 0.021 in floats.
    outside = without_noise(np.maximum(limits[0] - kept, kept - limits[1]), kept) > 0
    result = Capability(
        count=len(kept),
        mean=mean,
        sigma_within=within.sigma,
        estimator=within.estimator,
        sigma_overall=float(np.std(without_noise(kept - mean, kept), ddof=1)),
        confidence=confidence,
        distribution="normal",
        fit=None,
        observed_ppm=1e6 * float(outside.mean()),
        warnings=tuple(warnings),
        target=target,
    )
    if result.sigma_overall == 0:
        return _warned(result, Problem("spc.no_variation"))
    spread = _normal_indices(result, result.sigma_within, limits)
    result = replace(result, cp=spread.whole, cpl=spread.lower, cpu=spread.upper, cpk=spread.worse)
    if result.sigma_within == 0:
        result = _warned(result, Problem("spc.no_variation"))
    result = _with_performance(result, kept, limits, distribution, zero_bounded)
    if result.ppk and result.ppk.low < 1 and not falls_short(result.ppk.value, target):
        result = _warned(result, Problem("spc.may_be_under_one"))
    return _checked_against_rejects(result)


def _warned(result: Capability, warning: Problem) -> Capability:
    return replace(result, warnings=(*result.warnings, warning))


def _with_performance(
    result: Capability, values: Floats, limits: Floats, wanted: str, zero_bounded: bool
) -> Capability:
    normal = Normal(result.mean, result.sigma_overall)
    if (classes := classify(values)) is None:
        needs = {"values": FEWEST_VALUES, "distinct": FEWEST_CLASSES}
        if wanted not in ("auto", "normal"):
            raise refusal("spc.cannot_fit", **needs)
        result, fits, best = _warned(result, Problem("spc.fit_untested", needs)), [], None
    else:
        fits = plausible_fits(classes, wanted, zero_bounded)
        best = _chosen(fits, limits) if wanted == "auto" else fits[0]
        result = _with_fit(result, best, wanted)
    model = best.model if best and best.name != "normal" else normal
    if result.distribution == "empirical":
        percentiles, errors = empirical_percentiles(values)
        overall, ppm = _by_percentiles(percentiles, errors, limits, result), result.observed_ppm
    else:
        # A size that looks normal over so many values keeps the textbook's intervals.
        is_size = np.isfinite(limits).all() or abs(result.mean) > 100 * result.sigma_overall
        looks_normal = model is normal and fits[:1] == [best] and result.count >= _ENOUGH_FOR_NORMAL
        fits = [] if is_size and looks_normal else fits
        overall = _widened(_indices(best, result, limits), fits, result, limits)
        own = [result.mean + sigmas * result.sigma_overall for sigmas in (-3, 0, 3)]
        percentiles = best.percentiles if best and model is not normal else np.array(own)
        ppm = _expected_ppm(model, limits)
    if result.distribution != "normal":
        result = _warned(result, Problem("spc.percentile_method"))
    elif zero_bounded and percentiles[0] < 0:
        result = _warned(result, Problem("spc.normal_crosses_zero"))
    is_steady = (
        not wanders(values) if result.distribution == "empirical" else is_stable(values, model)
    )
    return replace(
        result,
        percentiles=tuple(percentiles.tolist()),
        expected_ppm=ppm,
        pp=overall.whole,
        ppl=overall.lower,
        ppu=overall.upper,
        ppk=overall.worse,
        is_stable=is_steady,
    )


def _chosen(fits: list[Fit], limits: Floats) -> Fit:
    """The likeliest that passes its test; of several that are tied, the least flattering."""
    passing = [each for each in fits if each.fits] or fits
    likeliest = {each.name: each for each in reversed(passing)}.values()
    tied = [each for each in likeliest if each.aic - passing[0].aic < TIED]
    return min(tied, key=lambda each: round(_ratios(each.percentiles, limits)[1:].min(), 6))


def _with_fit(result: Capability, best: Fit, wanted: str) -> Capability:
    result = replace(result, distribution=best.name, fit=best)
    if best.fits:
        return result
    if wanted == "auto" and result.count >= _ENOUGH_FOR_EMPIRICAL:
        return _warned(replace(result, distribution="empirical"), Problem("spc.empirical_used"))
    code = "spc.none_fits" if wanted == "auto" else "spc.poor_fit"
    return _warned(result, Problem(code, {"distribution": distribution_name(best.name)}))


def _indices(fit: Fit | None, result: Capability, limits: Floats) -> _Indices:
    if fit is None or fit.name == "normal":
        return _normal_indices(result, result.sigma_overall, limits)
    return _by_percentiles(fit.percentiles, fit.percentile_errors, limits, result)


def _widened(own: _Indices, fits: list[Fit], result: Capability, limits: Floats) -> _Indices:
    """A profile of the likelihood: each other fit adds its interval, the less the worse it is."""
    allowed = float(ndtri((1 + result.confidence) / 2)) ** 2
    reaches = [(each, (fits[0].aic + _LEEWAY - each.aic) / allowed + 1) for each in fits]
    others = [
        (_indices(x, result, limits), min(reach, 1) ** 0.5) for x, reach in reaches if reach > 0
    ]

    def widened(name: str) -> Index | None:
        if (index := getattr(own, name)) is None:
            return None
        ends = [
            other.value + share * (end - other.value)
            for indices, share in others
            if (other := getattr(indices, name))
            for end in (other.low, other.high)
        ]
        return Index(index.value, min([index.low, *ends]), max([index.high, *ends]))

    return _Indices(*map(widened, ("whole", "lower", "upper"))) if len(fits) > 1 else own


def _normal_indices(result: Capability, sigma: float, limits: Floats) -> _Indices:
    """The chi-square interval for the whole tolerance, and Bissell's for each side."""
    if sigma == 0:
        return _Indices()
    whole, lower, upper = _ratios(result.mean + sigma * np.array([-3, 0, 3]), limits).tolist()
    freedom, tail = result.count - 1, (1 - result.confidence) / 2
    low, high = (whole * math.sqrt(chdtri(freedom, p) / freedom) for p in (1 - tail, tail))

    def side(value: float) -> Index | None:
        error = math.sqrt(1 / (9 * result.count) + value**2 / (2 * freedom))
        return _index(value, error, result.confidence)

    return _Indices(
        Index(whole, low, high) if math.isfinite(whole) else None, side(lower), side(upper)
    )


def _by_percentiles(
    percentiles: Floats, errors: Floats, limits: Floats, result: Capability
) -> _Indices:
    # The delta method: each independent error of the percentiles moves each index a little.
    step = 1e-3
    with np.errstate(invalid="ignore", divide="ignore"):
        ratios = _ratios(percentiles, limits)
        moves = [(_ratios(percentiles + step * row, limits) - ratios) / step for row in errors]
    pairs = zip(ratios.tolist(), np.linalg.norm(moves, axis=0).tolist(), strict=True)
    return _Indices(*(_index(value, error, result.confidence) for value, error in pairs))


def _ratios(percentiles: Floats, limits: Floats) -> Floats:
    """The index for the whole tolerance and for each side; infinite where a limit is absent."""
    (low, middle, high), (lsl, usl) = percentiles, limits
    room = np.array([usl - lsl, middle - lsl, usl - middle])
    return room / [high - low, middle - low, high - middle]


def _index(value: float, error: float, confidence: float) -> Index | None:
    margin = float(ndtri((1 + confidence) / 2)) * error
    return Index(value, value - margin, value + margin) if math.isfinite(value) else None


def _expected_ppm(model: Model, limits: Floats) -> float:
    below, up_to = model.cdf(limits)
    return 1e6 * float(below + (1 - up_to))


def _checked_against_rejects(result: Capability) -> Capability:
    """A fit can pass its test and still miss a few far values, which are what matters."""
    rejects = round(result.observed_ppm * result.count / 1e6)
    expected = (result.expected_ppm or 0) * result.count / 1e6
    if rejects and pdtrc(rejects - 1, expected) < _IMPLAUSIBLE:
        return _warned(result, Problem("spc.unexplained_rejects", {"count": rejects}))
    return result
