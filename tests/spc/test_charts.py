import math

import numpy as np
import pytest
from pytest import approx

from spc import charts
from spc.baseline import Parameters, estimate_individuals, estimate_proportion, estimate_subgroups
from spc.constants import c4, d2, d3
from spc.subgroups import subgroups_by_label, subgroups_of_size
from tests.spc.support import codes, refused

UNIT = Parameters(0, 1)
NAN = math.nan
ROOT_PI = math.sqrt(math.pi)


def signalled(chart):
    return {rule: found.tolist() for rule, found in chart.signals.items() if len(found)}


def test_constants_equal_their_closed_forms():
    assert (d2(2), d2(3)) == approx((2 / ROOT_PI, 3 / ROOT_PI))
    assert d3(2) == approx(math.sqrt(2 - 4 / math.pi))
    assert d3(3) == approx(math.sqrt(2 + (3 * math.sqrt(3) - 9) / math.pi))
    assert (c4(2), c4(3)) == approx((math.sqrt(2) / ROOT_PI, ROOT_PI / 2))


def test_constants_of_a_large_subgroup_match_a_simulation(rng):
    ranges = np.ptp(rng.normal(size=(20_000, 60)), axis=1)
    assert (d2(60), d3(60)) == approx((ranges.mean(), ranges.std()), abs=0.015)


def test_a_baseline_leaves_out_excluded_missing_and_later_points():
    frozen = estimate_individuals([1, 50, 3, NAN, 2, 90], first=5, excluded=[1])
    # 1, 3 and 2 remain, with moving ranges 2 and 1.
    assert (frozen.center, frozen.sigma, frozen.count) == approx((2, 1.5 * ROOT_PI / 2, 3))
    assert codes(frozen.warnings) == {"short_baseline"}


def test_limits_do_not_move_as_drifting_data_arrive(rng):
    values = rng.normal(size=200) + np.maximum(np.arange(200) - 100, 0) / 10
    early = charts.individuals_chart(values[:100], estimate_individuals(values[:100]))
    late = charts.individuals_chart(values, estimate_individuals(values, first=100))
    assert set(late.ucl) == set(early.ucl)
    assert 199 in late.signals["1"]


def test_rule_1_false_alarms_on_stable_normal_data(rng):
    values = rng.normal(10, 2, 1_000_000)
    frozen = estimate_individuals(values, first=500_000)
    chart = charts.individuals_chart(values, frozen, ["1"])
    # 2Φ(-3) = 0.27 %; counting and estimating sigma add a standard error of about 0.006 %.
    assert len(chart.signals["1"]) / len(values) == approx(0.0027, abs=0.0002)


def test_zones_of_means_use_the_sigma_of_means():
    # Means of four have sigma 0.5, so 1.2 is beyond two of them.
    chart = charts.xbar_chart(subgroups_of_size([1.2] * 8, 4), UNIT)
    assert (chart.sigma[0], chart.ucl[0]) == (0.5, 1.5)
    assert signalled(chart) == {"5": [1]}


def test_run_rules_are_not_applied_to_charts_of_spread():
    values = [0, 0.1] * 30 + [0, 9]
    groups = subgroups_of_size(values, 2)
    assert signalled(charts.moving_range_chart(values, UNIT)) == {"1": [61]}
    assert signalled(charts.range_chart(groups, UNIT)) == {"1": [30]}
    assert signalled(charts.s_chart(groups, UNIT)) == {"1": [30]}


def test_unequal_single_and_empty_subgroups():
    groups = subgroups_by_label([1, 3, 2, NAN, 5, 8, 9, NAN], list("aabbbbcd"))
    assert groups.sizes.tolist() == [2, 3, 1, 0]
    frozen = estimate_subgroups(groups)
    # The ranges 2 and 6, over d2 = 2/√π and 3/√π.
    assert (frozen.center, frozen.sigma) == approx((28 / 6, 1.5 * ROOT_PI))
    # The variances 2 and 9 have one and two degrees of freedom.
    assert estimate_subgroups(groups, "pooled").sigma == approx(math.sqrt(20 / 3) / c4(4))
    assert estimate_subgroups(groups, excluded=[1]).sigma == approx(ROOT_PI)
    means = charts.xbar_chart(groups, UNIT)
    assert means.ucl == approx([3 / 2**0.5, 3 / 3**0.5, 3, NAN], nan_ok=True)
    assert codes(means.warnings) == {"missing_values"}
    assert charts.range_chart(groups, UNIT).points == approx([2, 6, NAN, NAN], nan_ok=True)
    assert charts.s_chart(groups, UNIT).points == approx([2**0.5, 3, NAN, NAN], nan_ok=True)


def test_subgroups_of_one_fall_back_on_moving_ranges():
    frozen = estimate_subgroups(subgroups_of_size([1, 3, 1], 1))
    assert (frozen.estimator, frozen.sigma) == ("moving_range", approx(ROOT_PI))


def test_a_subgroup_is_consecutive_values():
    groups = subgroups_by_label([1, 2, 3, 4], list("aaba"))
    assert groups.starts.tolist() == [0, 2, 3]
    assert codes(groups.warnings) == {"label_recurs"}


@pytest.mark.parametrize("draw", [charts.individuals_chart, charts.ewma_chart, charts.cusum_chart])
def test_constant_data_signal_only_when_they_change(draw):
    frozen = estimate_individuals([0.1] * 30)
    chart = draw([0.1] * 30 + [0.2], frozen)
    assert signalled(chart) == {"1": [30]}
    assert codes(frozen.warnings) == codes(chart.warnings) == {"no_variation"}


def test_constant_unequal_subgroups_do_not_signal():
    groups = subgroups_of_size([0.1] * 29, 3)
    frozen = estimate_subgroups(groups, "standard_deviation")
    for draw in (charts.xbar_chart, charts.range_chart, charts.s_chart):
        assert signalled(draw(groups, frozen)) == {}


@pytest.mark.parametrize("values", [[], [NAN], [1.0]])
def test_next_to_no_data_can_be_charted(values):
    for draw in (charts.individuals_chart, charts.moving_range_chart, charts.ewma_chart):
        assert len(draw(values, UNIT).points) == len(values)
    for draw in (charts.xbar_chart, charts.range_chart, charts.s_chart, charts.cusum_chart):
        assert len(draw(subgroups_of_size(values, 2), UNIT).points) == len(values)


def test_a_moving_range_spans_a_missing_value():
    chart = charts.moving_range_chart([1, None, 4, 2], UNIT)
    assert chart.points == approx([NAN, NAN, 3, 2], nan_ok=True)


def test_a_natural_zero_is_the_lowest_limit():
    assert charts.individuals_chart([1], Parameters(1, 1)).lcl[0] == -2
    assert charts.individuals_chart([1], Parameters(1, 1), zero_bounded=True).lcl[0] == 0


def test_p_limits_follow_batch_size_and_stay_within_zero_and_one():
    rejects, sizes = [0, 20, 0, 1], [1, 100, 0, 4]
    frozen = estimate_proportion(rejects, sizes)
    chart = charts.p_chart(rejects, sizes, frozen)
    # 21 of 105 is 0.2, so three sigma is 1.2 / √n.
    assert chart.lcl == approx([0, 0.08, NAN, 0], nan_ok=True)
    assert chart.ucl == approx([1, 0.32, NAN, 0.8], nan_ok=True)
    assert codes(chart.warnings) == {"few_rejects", "missing_values"}


def test_a_first_reject_signals_after_a_clean_baseline():
    frozen = estimate_proportion([0, 0], [50, 50])
    assert signalled(charts.p_chart([0, 1], [50, 50], frozen)) == {"1": [1]}


def test_ewma_by_hand():
    chart = charts.ewma_chart([2, NAN, 2], UNIT, weight=0.5, width=2.5)
    assert chart.points == approx([1, NAN, 1.5], nan_ok=True)
    # The variances are 1/4, then 1/4 + 1/16.
    assert chart.ucl == approx([1.25, NAN, 2.5 * 5**0.5 / 4], nan_ok=True)
    assert signalled(chart) == {"1": [2]}


def test_cusum_by_hand():
    chart = charts.cusum_chart([2, NAN, 1, -3, -3, -1], UNIT)
    assert chart.points == approx([1.5, NAN, 2, 0, 0, 0], nan_ok=True)
    assert chart.lower_sums == approx([0, NAN, 0, -2.5, -5, -5.5], nan_ok=True)
    assert signalled(chart) == {"1": [5]}


def test_teeth_by_gear_are_not_taken_for_subgroups():
    assert refused(subgroups_of_size, np.ones((5, 30)), 30) == "not_a_series"


def test_bad_input_is_refused():
    assert refused(estimate_individuals, [1, NAN]) == "too_few_values"
    assert refused(estimate_individuals, [1, 2], first=3) == "too_few_values"
    assert refused(estimate_individuals, [1, 2, 3], excluded=[-1]) == "bad_positions"
    assert refused(estimate_individuals, [1, math.inf]) == "not_numbers"
    assert refused(estimate_individuals, [1, "two"]) == "not_numbers"
    assert refused(estimate_proportion, [6], [5]) == "bad_counts"
    assert refused(subgroups_by_label, [1, 2], ["a"]) == "unequal_lengths"
    assert refused(Parameters, 0, -1) == "bad_parameters"
    assert refused(charts.ewma_chart, [1], UNIT, weight=0) == "bad_setting"
