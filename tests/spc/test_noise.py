"""Values that differ only in their last bits are equal, on every processor."""

import numpy as np
import pytest

from spc.baseline import Parameters, estimate_individuals, estimate_subgroups
from spc.capability import capability
from spc.charts import individuals_chart
from spc.drift import forecast_drift
from spc.gauge_results import gauge_rating
from spc.gauge_rr import gauge_rr
from spc.gauge_type1 import type1_study
from spc.subgroups import subgroups_of_size

pytestmark = pytest.mark.parametrize("seed", range(5))


def jittered(values, seed):
    """Moves each value by up to two of its last bits."""
    values = np.asarray(values, dtype=float)
    return values + np.spacing(values) * np.random.default_rng(seed).integers(-2, 3, len(values))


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
    values = jittered([24.999, 25, 25.001], seed)
    assert gauge_rating(type1_study(values, reference=25, tolerance=0.0399)) == "capable"
