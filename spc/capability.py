"""Capability (within sigma) and performance (overall spread) against specification limits."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtri, pdtrc

from schemas.problems import Problem, refusal
from spc.baseline import Parameters, estimate_individuals
from spc.distributions import FAMILIES, Distribution, Normal, distribution_name
from spc.fitting import (
    FEWEST_CLASSES,
    FEWEST_VALUES,
    Fit,
    classify,
    empirical_percentiles,
    fit,
)
from spc.noise import without_noise
from spc.series import (
    Floats,
    as_series,
    exact_mean,
    missing_warnings,
    require_between,
    require_limits,
    require_values,
)

DISTRIBUTIONS = ("auto", *FAMILIES)
ADVISED_VALUES = 50
# This many put about seven values beyond each outer percentile.
_ENOUGH_FOR_EMPIRICAL = 5000
_IMPLAUSIBLE = 0.001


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


@dataclass(frozen=True)
class _Indices:
    whole: Index | None = None
    lower: Index | None = None
    upper: Index | None = None

    @property
    def worse(self) -> Index | None:
        sides = [side for side in (self.lower, self.upper) if side]
        return min(sides, key=lambda side: side.value, default=None)


def capability(
    values: ArrayLike,
    *,
    lsl: float | None = None,
    usl: float | None = None,
    within: Parameters | None = None,
    zero_bounded: bool = False,
    distribution: str = "auto",
    confidence: float = 0.95,
) -> Capability:
    """`within` gives the within sigma; by default it comes from the values' moving ranges."""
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
    if distribution not in DISTRIBUTIONS:
        known = ", ".join(DISTRIBUTIONS)
        raise refusal("spc.unknown_distribution", name=distribution, known=known)
    if kept.min() < 0 and (zero_bounded or distribution not in ("auto", "normal")):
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
    )
    if result.sigma_overall == 0:
        return _warned(result, Problem("spc.no_variation"))
    result = _with_distribution(result, kept, distribution, zero_bounded)
    if result.fit and result.distribution != "normal":
        result = _by_percentiles(result, result.fit, kept, limits)
    else:
        result = _by_normal_theory(result, limits, zero_bounded)
    return _checked_against_rejects(result)


def _warned(result: Capability, warning: Problem) -> Capability:
    return replace(result, warnings=(*result.warnings, warning))


def _with_distribution(
    result: Capability, values: Floats, wanted: str, zero_bounded: bool
) -> Capability:
    classes = classify(values)
    if classes is None:
        needs = {"values": FEWEST_VALUES, "distinct": FEWEST_CLASSES}
        if wanted not in ("auto", "normal"):
            raise refusal("spc.cannot_fit", **needs)
        return _warned(result, Problem("spc.fit_untested", needs))
    best = fit(classes, "normal" if wanted == "auto" else wanted)
    crosses_zero = zero_bounded and best.percentiles[0] < 0
    if wanted == "auto" and values.min() >= 0 and (crosses_zero or not best.fits):
        others = [fit(classes, name) for name in FAMILIES if name != "normal"]
        candidates = others if crosses_zero else [best, *others]
        best = min(candidates, key=lambda candidate: (not candidate.fits, candidate.aic))
    result = replace(result, distribution=best.name, fit=best)
    if best.fits:
        return result
    if wanted == "auto" and len(values) >= _ENOUGH_FOR_EMPIRICAL:
        return _warned(replace(result, distribution="empirical"), Problem("spc.empirical_used"))
    code = "spc.none_fits" if wanted == "auto" else "spc.poor_fit"
    return _warned(result, Problem(code, {"distribution": distribution_name(best.name)}))


def _by_normal_theory(result: Capability, limits: Floats, zero_bounded: bool) -> Capability:
    within = _normal_indices(result, result.sigma_within, limits)
    overall = _normal_indices(result, result.sigma_overall, limits)
    percentiles = tuple(result.mean + sigmas * result.sigma_overall for sigmas in (-3, 0, 3))
    if zero_bounded and percentiles[0] < 0:
        result = _warned(result, Problem("spc.normal_crosses_zero"))
    if result.sigma_within == 0:
        result = _warned(result, Problem("spc.no_variation"))
    result = replace(result, cp=within.whole, cpl=within.lower, cpu=within.upper, cpk=within.worse)
    ppm = _expected_ppm(Normal(result.mean, result.sigma_overall), limits)
    return _with_performance(result, overall, percentiles, ppm)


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


def _by_percentiles(result: Capability, best: Fit, values: Floats, limits: Floats) -> Capability:
    if result.distribution == "empirical":
        (percentiles, errors), ppm = empirical_percentiles(values), result.observed_ppm
    else:
        percentiles, errors = best.percentiles, best.percentile_errors
        ppm = _expected_ppm(best.model, limits)
    # The delta method: each independent error of the percentiles moves each index a little.
    step = 1e-3
    with np.errstate(invalid="ignore", divide="ignore"):
        ratios = _ratios(percentiles, limits)
        moves = [(_ratios(percentiles + step * row, limits) - ratios) / step for row in errors]
    pairs = zip(ratios.tolist(), np.linalg.norm(moves, axis=0).tolist(), strict=True)
    overall = _Indices(*(_index(value, error, result.confidence) for value, error in pairs))
    result = _warned(result, Problem("spc.percentile_method"))
    return _with_performance(result, overall, tuple(percentiles.tolist()), ppm)


def _ratios(percentiles: Floats, limits: Floats) -> Floats:
    """The index for the whole tolerance and for each side; infinite where a limit is absent."""
    (low, middle, high), (lsl, usl) = percentiles, limits
    room = np.array([usl - lsl, middle - lsl, usl - middle])
    return room / [high - low, middle - low, high - middle]


def _index(value: float, error: float, confidence: float) -> Index | None:
    margin = float(ndtri((1 + confidence) / 2)) * error
    return Index(value, value - margin, value + margin) if math.isfinite(value) else None


def _expected_ppm(model: Distribution, limits: Floats) -> float:
    below, up_to = model.cdf(limits)
    return 1e6 * float(below + (1 - up_to))


def _with_performance(
    result: Capability, overall: _Indices, percentiles: tuple[float, ...], ppm: float
) -> Capability:
    result = replace(result, percentiles=percentiles, expected_ppm=ppm)
    return replace(
        result, pp=overall.whole, ppl=overall.lower, ppu=overall.upper, ppk=overall.worse
    )


def _checked_against_rejects(result: Capability) -> Capability:
    """A fit can pass its test and still miss a few far values, which are what matters."""
    rejects = round(result.observed_ppm * result.count / 1e6)
    expected = (result.expected_ppm or 0) * result.count / 1e6
    if rejects and pdtrc(rejects - 1, expected) < _IMPLAUSIBLE:
        return _warned(result, Problem("spc.unexplained_rejects", {"count": rejects}))
    return result
