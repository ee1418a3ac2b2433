from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from spc.drift import forecast_drift, sure_trends
from tests.spc.support import codes, refused

RISING = np.arange(20) * 0.1


def test_an_exact_line_is_carried_to_the_limit_ahead():
    # The last value is 1.9, so 5 is 31 steps of 0.1 away.
    for result in (forecast_drift(RISING, usl=5), forecast_drift(-RISING, lsl=-5, usl=1)):
        assert astuple(result.to_limit) == approx((31, 31, 31))
        assert "31" in result.summary.text("en") and "31" in result.summary.text("ru")


def test_sampled_and_missing_items_keep_their_place_in_production():
    values = np.where(np.arange(20) == 4, np.nan, RISING)
    result = forecast_drift(values, usl=5, item_numbers=np.arange(20) * 10)
    assert result.to_limit.estimate == approx(310)
    assert codes(result.warnings) == {"missing_values"}


def test_the_line_and_its_test_match_scipy(rng):
    values = RISING + rng.normal(size=20)
    line, result = stats.linregress(np.arange(-19, 1), values), forecast_drift(values, usl=9)
    assert (result.level, result.slope) == approx((line.intercept, line.slope))
    assert result.p_value == approx(line.pvalue)


@pytest.mark.parametrize(
    ("values", "outcome"),
    [
        ([], "too_few"),
        (RISING[:9], "too_few"),
        ([0.1] * 30, "no_trend"),
        (-RISING, "no_limit_ahead"),
    ],
)
def test_it_says_why_there_is_no_forecast(values, outcome):
    result = forecast_drift(values, usl=5)
    assert (result.outcome, result.to_limit) == (outcome, None)
    assert result.summary.text("en") != result.summary.text("ru")


def test_a_limit_already_passed_leaves_nothing():
    assert astuple(forecast_drift(RISING, usl=1).to_limit) == (0, 0, 0)


def test_the_intervals_cover_the_truth_as_often_as_they_claim(rng):
    samples = 0.05 * np.arange(60) + rng.normal(size=(2000, 60))
    results = [forecast_drift(sample, usl=10) for sample in samples]
    # The line reaches 10 at item 200, and 10 - 3σ at item 140; the last item is 59.
    for name, truth in [("to_limit", 141), ("to_first_rejects", 81)]:
        intervals = [getattr(result, name) for result in results]
        covered = [bool(found and found.low <= truth <= found.high) for found in intervals]
        # Three standard errors of 95 % in 2000 trials are 1.5 %.
        assert np.mean(covered) == approx(0.95, abs=0.015)


def test_stable_data_show_a_trend_one_time_in_twenty(rng):
    results = [forecast_drift(sample, lsl=-9, usl=9) for sample in rng.normal(size=(2000, 50))]
    assert np.mean([r.outcome == "approaching" for r in results]) == approx(0.05, abs=0.015)


def test_a_step_is_not_a_trend(rng):
    result = forecast_drift(rng.normal(size=200) + 5 * (np.arange(200) >= 120), usl=12)
    assert (result.start, result.outcome) == (120, "no_trend")


@pytest.mark.parametrize(("life", "count"), [(200, 5150), (3000, 8500)])
def test_only_the_current_tool_counts(rng, life, count):
    values = np.arange(count) % life * 8 / life + rng.normal(size=count)
    result = forecast_drift(values, usl=12, confidence=0.999)
    assert result.start == count - count % life
    assert result.to_limit.low < 1.5 * life - (count - 1) % life < result.to_limit.high


def test_wandering_about_the_line_is_warned_of(rng):
    values = np.arange(200) * 0.05 + np.repeat(rng.normal(size=100), 2)
    assert codes(forecast_drift(values, usl=20).warnings) == {"not_a_straight_line"}


def test_bad_input_is_refused():
    assert refused(forecast_drift, RISING) == "no_limits"
    assert refused(forecast_drift, [1, 2], usl=3, item_numbers=[5, 5]) == "bad_item_numbers"


def test_earlier_lives_give_a_forecast_from_a_new_tools_first_points(rng):
    values = np.arange(4 * 40 + 5) % 40 * 0.1 + rng.normal(0, 0.5, 165)
    result = forecast_drift(values, usl=6, changes=[40, 80, 120, 160])
    # The line reaches 6 at item 60 of a life, and the last item is 4.
    assert (result.start, result.earlier_lives) == (160, 4)
    assert result.to_limit.low < 56 < result.to_limit.high < 150


def test_offsets_between_batches_and_many_series_list_few_false_trends(rng):
    batches = np.arange(200) // 25
    series = rng.normal(size=(101, 200)) + 0.4 * rng.normal(size=(101, 8))[:, batches]
    series[100] = rng.normal(size=200) + np.linspace(0, 5, 200)
    found = [forecast_drift(each, lsl=-9, usl=9, batches=batches).p_value for each in series]
    listed = sure_trends([1 if p is None else p for p in found])
    assert listed[100] and listed[:100].sum() <= 5


def test_a_worn_tool_that_jumps_towards_its_limit_keeps_a_forecast():
    worn = np.arange(60) * 0.1 + np.tile([0.1, -0.1], 30)
    result = forecast_drift([*worn, 12, 12.8, 13.6], usl=16)
    assert result.to_limit.estimate == approx((16 - 13.6) / 0.1, rel=0.02)
    assert "jumped" in codes(result.warnings)
    assert "jumped" not in codes(forecast_drift([*worn, 0, 0.8, 1.6], usl=16).warnings)


def test_three_equal_readings_borrow_the_scatter_of_earlier_lives(rng):
    lives = np.rint(10 + np.tile(np.arange(50) * 0.2, 4) + rng.normal(0, 0.7, 200))
    result = forecast_drift([*lives, 10, 10, 10], usl=30, changes=[50, 100, 150, 200])
    assert result.to_limit.estimate == approx((30 - 10) / 0.2, rel=0.1)
