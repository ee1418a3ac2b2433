import math
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from spc.baseline import Parameters
from spc.capability import capability
from tests.spc.support import codes, refused

SKEWED = {
    "folded_normal": stats.foldnorm(0.8, scale=2),
    "rayleigh": stats.rayleigh(scale=2),
    "weibull": stats.weibull_min(1.4, scale=3),
    "lognormal": stats.lognorm(0.5, scale=3),
}
PERCENTILES = [0.00135, 0.5, 0.99865]


def ideal_sample(truth, count):
    """Evenly spaced quantiles, by interpolation because scipy's folded normal ppf is slow."""
    grid = np.linspace(0, 40, 100_000)
    return np.interp((np.arange(count) + 0.5) / count, truth.cdf(grid), grid)


def true_ppk(truth, usl):
    return (usl - truth.median()) / (truth.ppf(0.99865) - truth.median())


@pytest.mark.parametrize(
    ("block", "lsl"), [("capability", 73.95), ("performance", 73.95), ("upper_limit_only", None)]
)
def test_piston_rings_match_qcc(table, expected, block, lsl):
    rings = expected["pistonrings"]
    values = table("pistonrings")["diameter"][:125]
    within = Parameters(rings["xbar_r"]["center"], rings["xbar_r"]["sigma"])
    for name, index in rings[block]["indices"].items():
        if name.endswith("m"):  # Cpm and Ppm need a target, and are not offered.
            continue
        confidence = 0.90 if name.endswith(("_l", "_u")) else 0.95
        result = capability(values, lsl=lsl, usl=74.05, within=within, confidence=confidence)
        found = getattr(result, name.lower().replace("_", ""))
        assert astuple(found) == approx((index["value"], index["ci_low"], index["ci_high"]))
    assert result.sigma_overall == approx(rings["performance"]["overall_sd"])


def test_within_and_overall_are_told_apart():
    result = capability([1, 2, np.nan, 3], lsl=-1, usl=8)
    # The overall sigma is 1; both moving ranges are 1, so the within sigma is √π / 2.
    within = math.sqrt(math.pi) / 2
    assert (result.pp.value, result.ppk.value) == approx((1.5, 1))
    assert (result.cp.value, result.cpk.value) == approx((1.5 / within, 1 / within))
    assert result.estimator == "moving_range"
    assert result.expected_ppm == approx(1e6 * (stats.norm.cdf(-3) + stats.norm.sf(6)))
    assert codes(result.warnings) == {"few_values", "fit_untested", "missing_values"}


@pytest.mark.parametrize("limit", [{"usl": 8}, {"lsl": -4}])
def test_one_limit_gives_ppk_and_cpk_but_no_pp_or_cp(limit):
    result = capability([1, 2, 3], **limit)
    assert (result.ppk.value, result.cpk.value) == approx((2, 4 / math.sqrt(math.pi)))
    assert result.cp is result.pp is None


def test_a_natural_zero_is_never_a_limit():
    result = capability([1, 2, 3], lsl=0, usl=8, zero_bounded=True)
    assert (result.ppk.value, result.pp) == (approx(2), None)
    assert {"zero_is_no_limit", "normal_crosses_zero"} <= codes(result.warnings)


def test_constant_data_have_no_indices():
    result = capability([0.1] * 60, usl=1)
    assert result.cpk is result.ppk is result.expected_ppm is None
    assert codes(result.warnings) == {"no_variation"}


def test_a_value_on_the_limit_is_no_reject():
    assert capability([0, 0.01, 25.021 - 25, 0.022], usl=0.021).observed_ppm == 250_000


@pytest.mark.parametrize("resolution", [1e-9, 1])
@pytest.mark.parametrize("name", SKEWED)
def test_the_family_is_recognised_through_rounding_and_zeros(name, resolution):
    truth = SKEWED[name]
    values = ideal_sample(truth, 75_000)
    values = np.round(values / resolution) * resolution
    assert resolution < 1 or (values == 0).any()
    result = capability(values, usl=12, zero_bounded=True)
    assert (result.distribution, result.fit.fits) == (name, True)
    assert result.cpk.value == approx((12 - values.mean()) / (3 * result.sigma_within))
    assert result.percentiles == approx(truth.ppf(PERCENTILES), rel=0.005)
    assert result.ppk.value == approx(true_ppk(truth, 12), rel=0.005)
    assert result.expected_ppm == approx(1e6 * truth.sf(12), rel=0.05)
    assert codes(result.warnings) == {"percentile_method"}


def test_two_limits_by_percentiles():
    truth = SKEWED["lognormal"]
    values = ideal_sample(truth, 2000)
    result = capability(values, lsl=1, usl=20, distribution="lognormal")
    low, middle, high = truth.ppf(PERCENTILES)
    assert result.pp.value == approx(19 / (high - low), rel=0.01)
    assert result.ppk.value == approx((middle - 1) / (middle - low), rel=0.01)


@pytest.mark.parametrize("name", ["normal", *SKEWED])
def test_the_fit_test_and_the_interval_keep_their_promises(rng, name):
    truth, trials = SKEWED.get(name, stats.norm(8, 1.5)), 200
    samples = np.round(truth.rvs((trials, 150), random_state=rng), 1)
    results = [capability(sample, usl=15, distribution=name) for sample in samples]
    # Three standard errors of a 5 % rate in 200 trials are 4.6 %.
    assert np.mean([not result.fit.fits for result in results]) == approx(0.05, abs=0.046)
    target = true_ppk(truth, 15)
    covered = [result.ppk.low <= target <= result.ppk.high for result in results]
    assert np.mean(covered) == approx(0.95, abs=0.046)


def test_normal_theory_on_skewed_data_is_warned_of(rng):
    values = SKEWED["lognormal"].rvs(300, random_state=rng)
    forced = capability(values, usl=15, distribution="normal")
    assert "poor_fit" in codes(forced.warnings)
    assert capability(values, usl=15).ppk.high < forced.ppk.low


def test_it_says_when_nothing_fits(rng):
    result = capability(rng.normal([5, 12] * 100), usl=20)
    assert not result.fit.fits
    assert "none_fits" in codes(result.warnings)


def test_many_values_that_nothing_fits_speak_for_themselves():
    result = capability(np.linspace(0, 10, 20_000), usl=15)
    assert result.distribution == "empirical"
    assert "empirical_used" in codes(result.warnings)
    assert result.ppk.low < (15 - 5) / (9.9865 - 5) < result.ppk.high < 2.1


def test_rejects_that_the_fit_cannot_explain_are_warned_of(rng):
    values = np.append(rng.normal(10, 1, 1000), 18)
    assert "unexplained_rejects" in codes(capability(values, usl=17).warnings)


def test_bad_input_is_refused():
    values = [1, 2, 3]
    assert refused(capability, values) == "no_limits"
    assert refused(capability, values, lsl=4, usl=4) == "bad_limits"
    assert refused(capability, [1], usl=4) == "too_few_values"
    assert refused(capability, values, usl=4, confidence=95) == "bad_setting"
    assert refused(capability, values, usl=4, distribution="beta") == "unknown_distribution"
    assert refused(capability, values, usl=4, distribution="weibull") == "cannot_fit"
    assert refused(capability, [-1, 2], usl=4, zero_bounded=True) == "negative_values"


def test_the_plate_gaps_of_the_sas_manual_give_its_lognormal_ppk():
    # SAS/QC, PROC CAPABILITY, "Plates". It is 0.125 or 0.127, as sigma takes n − 1 or n.
    gaps = """0.746 0.357 0.376 0.327 0.485 1.741 0.241 0.777 0.768 0.409 0.252 0.512 0.534 1.656
        0.742 0.378 0.714 1.121 0.597 0.231 0.541 0.805 0.682 0.418 0.506 0.501 0.247 0.922 0.880
        0.344 0.519 1.302 0.275 0.601 0.388 0.450 0.845 0.319 0.486 0.529 1.547 0.690 0.676 0.314
        0.736 0.643 0.483 0.352 0.636 1.080"""
    found = capability(np.array(gaps.split(), float), lsl=0.3, usl=0.8, distribution="lognormal")
    assert 0.1245 <= found.ppk.value < 0.1275
