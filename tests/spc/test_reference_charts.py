"""Charts against what R's qcc computes. Its positions count from 1."""

import numpy as np
import pytest
from pytest import approx

from spc import charts
from spc.baseline import Parameters, estimate_individuals, estimate_proportion, estimate_subgroups
from spc.rules import NELSON, WESTERN_ELECTRIC
from spc.subgroups import subgroups_by_label

# qcc rounds d2 to three decimals, which is up to 4e-4 from the exact value.
TABULATED = 4e-4
QCC_RULES = ("1", "run7")


@pytest.fixture
def rings(table):
    rows = table("pistonrings")
    return subgroups_by_label(rows["diameter"], rows["sample"])


def from_one(positions):
    return (positions + 1).tolist()


def assert_matches(chart, block, numbers=None):
    slack = TABULATED * (block["ucl"] - block["center"])
    assert chart.center[-1] == approx(block["center"], rel=1e-9)
    assert (chart.lcl[-1], chart.ucl[-1]) == approx((block["lcl"], block["ucl"]), abs=slack)
    numbers = np.arange(1, len(chart.points) + 1) if numbers is None else numbers
    assert numbers[chart.signals["1"]].tolist() == block["beyond_limits"]
    assert numbers[chart.signals.get("run7", [])].tolist() == block.get("run_of_7", [])


@pytest.mark.parametrize(
    ("name", "estimator"),
    [("xbar_r", "range"), ("xbar_s", "standard_deviation"), ("xbar_pooled", "pooled")],
)
def test_means(rings, expected, name, estimator):
    block = expected["pistonrings"][name]
    frozen = estimate_subgroups(rings, estimator, first=25)
    assert frozen.sigma == approx(block["sigma"], rel=TABULATED if name == "xbar_r" else 1e-9)
    assert_matches(charts.xbar_chart(rings, frozen, QCC_RULES), block)


def test_spreads(rings, expected):
    by_range = estimate_subgroups(rings, first=25)
    by_deviation = estimate_subgroups(rings, "standard_deviation", first=25)
    assert_matches(charts.range_chart(rings, by_range), expected["pistonrings"]["r"])
    assert_matches(charts.s_chart(rings, by_deviation), expected["pistonrings"]["s"])


def test_exact_constants(rings, expected):
    block = expected["pistonrings"]["exact_constants"]
    frozen = estimate_subgroups(rings, first=25)
    means = charts.xbar_chart(rings, frozen)
    found = (frozen.sigma, means.lcl[0], means.ucl[0], charts.range_chart(rings, frozen).ucl[0])
    names = ("sigma", "xbar_lcl", "xbar_ucl", "r_ucl")
    assert found == approx([block[name] for name in names], abs=1e-9)


def test_ewma(rings, expected):
    block = expected["pistonrings"]["ewma"]
    chart = charts.ewma_chart(rings, Parameters(block["center"], block["sigma"]))
    for found, name in [(chart.points, "z"), (chart.lcl, "lcl"), (chart.ucl, "ucl")]:
        assert found == approx(block[name], abs=1e-9)
    assert from_one(chart.signals["1"]) == block["signals"]


def test_cusum(rings, expected):
    block = expected["pistonrings"]["cusum"]
    chart = charts.cusum_chart(rings, Parameters(block["center"], block["sigma"]))
    assert chart.points == approx(block["upper"], abs=1e-8)
    assert chart.lower_sums == approx(block["lower"], abs=1e-8)
    assert from_one(chart.signals["1"]) == block["signals_upper"] + block["signals_lower"]


@pytest.mark.parametrize(
    ("name", "rules"), [("nelson", NELSON), ("western_electric", WESTERN_ELECTRIC)]
)
def test_rule_positions(rings, table, expected, name, rules):
    def numbered(chart):
        return {rule[-1]: from_one(found) for rule, found in chart.signals.items()}

    means = charts.xbar_chart(rings, estimate_subgroups(rings, first=25), rules)
    assert numbered(means) == expected["pistonrings"]["xbar_r_rules"][name]
    series = charts.individuals_chart(table("rules_series")["value"], Parameters(0, 1), rules)
    assert numbered(series) == expected["rules_series"][name]


def test_individuals_and_moving_range(table, expected):
    values, blocks = table("viscosity")["viscosity"], expected["viscosity"]
    frozen = estimate_individuals(values, first=20)
    assert frozen.sigma == approx(blocks["individuals"]["sigma"], rel=TABULATED)
    assert_matches(charts.individuals_chart(values, frozen, QCC_RULES), blocks["individuals"])
    assert_matches(charts.moving_range_chart(values, frozen), blocks["moving_range"])


def test_p_chart_of_the_trial(table, expected):
    trial, blocks = table("orangejuice")[:30], expected["orangejuice"]
    frozen = estimate_proportion(trial["D"], trial["size"])
    chart = charts.p_chart(trial["D"], trial["size"], frozen, QCC_RULES)
    assert_matches(chart, blocks["p_trial"])
    # With batches of 50 throughout, the np chart is this one times 50.
    assert 50 * chart.ucl == approx(blocks["np_trial"]["ucl"])


def test_p_chart_with_excluded_batches(table, expected):
    rows = table("orangejuice")
    frozen = estimate_proportion(rows["D"], rows["size"], first=30, excluded=[14, 22])
    shown = np.delete(rows, [14, 22])
    chart = charts.p_chart(shown["D"], shown["size"], frozen, QCC_RULES)
    assert_matches(chart, expected["orangejuice"]["p_without_15_23_then_phase2"], shown["sample"])
