"""Values that differ only in their last bits are equal, on every processor."""

from dataclasses import astuple

import numpy as np
import pytest

from spc.baseline import Parameters, estimate_individuals, estimate_subgroups
from spc.capability import capability
from spc.charts import individuals_chart, moving_range_chart, p_chart
from spc.drift import forecast_drift
from spc.fitting import classify, empirical_percentiles
from spc.gauge_results import gauge_rating
from spc.gauge_rr import gauge_rr
from spc.gauge_type1 import type1_study
from spc.subgroups import subgroups_of_size
from tests.spc.support import codes, jittered

pytestmark = pytest.mark.parametrize("seed", range(5))


def test_equal_values_do_not_vary(seed):
    values = jittered([25.021] * 30, seed)
    assert estimate_individuals(values).sigma == 0
    for estimator in ("range", "standard_deviation", "pooled"):
        assert estimate_subgroups(subgroups_of_size(values, 5), estimator).sigma == 0
    result = capability(values, usl=25.021)
    assert (result.cpk, result.observed_ppm) == (None, 0)
    assert gauge_rating(type1_study(values, reference=25.021, tolerance=0.02)) == "undecided"
    assert not any(map(len, individuals_chart(values, Parameters(25.021, 0)).signals.values()))
    assert forecast_drift(np.sort(values), usl=26).outcome == "no_trend"


@pytest.mark.parametrize("method", ["anova", "average_range"])
def test_equal_repeats_say_nothing_of_a_gauge(seed, method):
    parts, operators = np.repeat(np.arange(5), 6), np.tile([0, 0, 1, 1, 2, 2], 5)
    study = gauge_rr(parts, operators, jittered(25 + parts / 100, seed), method=method)
    assert gauge_rating(study) == "undecided"
    assert "spc.identical_repeats" in [warning.code for warning in study.warnings]


def test_an_exact_line_is_straight(seed):
    bowed = 1e-15 * (np.arange(20) - 9.5) ** 2
    assert forecast_drift(jittered(25 + np.arange(20) / 10 + bowed, seed), usl=30).warnings == ()


def test_a_point_on_both_lines_of_a_kink_belongs_to_the_later(seed):
    # Level up to position 14, rising from it.
    values = 25 + np.maximum(np.arange(30) - 14, 0) / 10
    assert forecast_drift(jittered(values, seed), usl=30).start == 14


def test_a_figure_on_its_threshold_is_on_it(seed):
    # Sigma is 0.001, so Cgk = 0.1 * 0.0399 / 0.003 = 1.33.
    values = jittered([25, *[24.999, 25.001] * 12], seed)
    assert gauge_rating(type1_study(values, reference=25, tolerance=0.0399)) == "capable"


def test_equal_values_have_no_moving_range_and_no_bias(seed):
    values = jittered([35.007] * 30, seed)
    assert not len(moving_range_chart(values, Parameters(35.007, 0)).signals["1"])
    assert type1_study(values[:2], reference=35.007, tolerance=0.02).bias == 0


def test_a_wild_value_does_not_make_noise_of_the_others(seed):
    # 9.9e37 is an instrument's overflow mark. The first pair's range is 35.002 - 35.001.
    values = jittered([35.001, 35.002, 35.001, 9.9e37], seed)
    groups = subgroups_of_size(values, 2)
    assert (groups.ranges[0], groups.means[0]) == pytest.approx((0.001, 35.0015), abs=1e-9)
    assert individuals_chart(values, Parameters(35.001, 0)).signals["1"].tolist() == [1, 3]


def test_a_tie_ends_a_trend_wherever_it_lies(seed):
    # Each six rise but for a tie in the middle. With this sigma the tie is at 1 / 512 =
    # 0.001953125 sigmas, half way between two figures of eight decimals.
    values = jittered(35 + np.tile([-1, 0, 1, 1, 2, 3], 20) / 1000, seed)
    assert not len(individuals_chart(values, Parameters(35, 0.512)).signals["3"])


@pytest.mark.parametrize(("offset", "step"), [(0, 0.1), (35, 0.001), (35_000, 1), (350, 0.0001)])
def test_a_point_on_a_line_is_on_neither_side(seed, offset, step):
    values = jittered(offset + step * np.array([0] * 9 + [3, -3, 2, 2, 1, 1, 1, 1]), seed)
    assert not any(map(len, individuals_chart(values, Parameters(offset, step)).signals.values()))


def test_five_expected_rejects_are_enough(seed):
    # 0.05 * 100 = 5.
    for center in jittered([0.05] * 10, seed):
        assert p_chart([5], [100], Parameters(center, 0)).warnings == ()


@pytest.mark.parametrize("nominal", [35, 350, 1200])
def test_a_line_stays_straight_when_its_nominal_is_taken_off(seed, nominal):
    # The last value is 59 steps up, and the limit 100.
    deviations = jittered(nominal + np.arange(60) / 10_000, seed) - nominal
    result = forecast_drift(deviations, usl=0.01)
    assert (result.start, result.warnings, result.p_value) == (0, (), 0)
    assert astuple(result.to_limit) == (41, 41, 41)


@pytest.mark.parametrize(("usl", "left"), [(35.019, 0), (35.119, 100)])
def test_whole_items_left_are_whole(seed, usl, left):
    # The last value is 35.019, and a step is 0.001.
    result = forecast_drift(jittered(35 + np.arange(20) / 1000, seed), usl=usl)
    assert astuple(result.to_limit) == (left, left, left)


def test_a_zero_reached_by_subtraction_is_not_negative(seed):
    values = np.abs(np.random.default_rng(seed).normal(size=200)).round(1)
    noisy = np.where(values == 0, 0.3 - 0.1 - 0.2, values)
    assert noisy.min() < 0
    for bounded in (True, False):
        exact, result = (capability(v, usl=4, zero_bounded=bounded) for v in (values, noisy))
        assert result.distribution == exact.distribution != "normal"
        assert codes(result.warnings) == codes(exact.warnings)


def test_equal_readings_share_a_class(seed):
    # Three different readings, and a shape needs four.
    assert classify(jittered(np.repeat([1200, 1200.0001, 1200.0002], 20), seed)) is None


def test_percentiles_are_interpolated_across_equal_readings(seed):
    # The two readings stand at shares 0.3 and 0.8, so the median is 0.2 / 0.5 of the way up.
    percentiles, _ = empirical_percentiles(jittered([35.001] * 60 + [35.002] * 40, seed))
    assert percentiles[1] == pytest.approx(35.0014, abs=1e-9)
