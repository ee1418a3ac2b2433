import json
from math import cos, hypot, radians, sin, tan
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from acceptance.assembly import Pair, predict_backlash

SIN, COS, TAN = (function(radians(20)) for function in (sin, cos, tan))
NOMINAL_HOUSINGS = pd.DataFrame({"centre_distance_deviation": [0.0] * 100})


@pytest.fixture
def pair(pair_data):
    return Pair(**pair_data)


def shifts(values):
    return pd.DataFrame({"rack_shift": values})


def codes(prediction):
    return {warning.code.removeprefix("assembly.") for warning in prediction.warnings}


def test_shares_agree_with_assembling_every_combination(pair):
    random = np.random.default_rng(1)
    pinions, wheels = random.normal(-130, 70, 90), -20 - random.gamma(4, 30, 70)
    housings = random.uniform(-50, 50, 40)
    every = 2 * SIN * (housings[:, None, None] - pinions[:, None] - wheels)
    measured = {
        "pinion": shifts(pinions),
        "wheel": pd.DataFrame({"tooth_thickness": wheels * 2 * TAN}),
        "housing": pd.DataFrame({"centre_distance_deviation": housings}),
    }
    prediction = predict_backlash(pair, measured)
    under, over = (every < 100).mean(), (every > 280).mean()
    assert min(under, over) > 0.03
    # Three standard errors of 200 000 draws are under 0.003.
    assert prediction.under.share == pytest.approx(under, abs=0.003)
    assert prediction.over.share == pytest.approx(over, abs=0.003)
    assert prediction.outside.share == pytest.approx(under + over, abs=0.003)
    skewness = ((every - every.mean()) ** 3).mean() / every.std() ** 3
    assert prediction.rack_shift.distribution.skewness == pytest.approx(skewness, abs=0.02)
    variances = {part.term: part.variance_share * every.var() for part in prediction.contributions}
    assert variances["wheel.rack_shift"] == pytest.approx((2 * SIN * wheels).var())
    assert prediction.rack_shift.assumed == [] and prediction.warnings == []
    json.dumps(prediction.to_dict(), allow_nan=False)


def test_the_interval_covers_the_true_share_of_the_process(pair):
    process = NormalDist(2 * SIN * 220, 2 * SIN * hypot(50, 15))
    truth = process.cdf(100) + 1 - process.cdf(280)
    random = np.random.default_rng(2)
    covered = 0
    for seed in range(100):
        pinions, wheels = shifts(random.normal(-110, 50, 40)), shifts(random.normal(-110, 15, 40))
        measured = {"pinion": pinions, "wheel": wheels, "housing": NOMINAL_HOUSINGS}
        outside = predict_backlash(pair, measured, samples=2000, seed=seed).outside
        covered += outside.low <= truth <= outside.high
    assert covered >= 95


@pytest.mark.parametrize("count", [5, 30, 100])
def test_no_failure_among_few_gears_proves_little(pair, count):
    measured = {"pinion": shifts([-150] * count), "wheel": shifts([-150] * 200)}
    prediction = predict_backlash(pair, measured | {"housing": NOMINAL_HOUSINGS})
    assert (prediction.outside.share, prediction.outside.low) == (0, 0)
    # The share p at which n good assemblies in a row have a chance of 2.5 %: (1 − p)ⁿ = 0.025.
    assert prediction.outside.high == pytest.approx(1 - 0.025 ** (1 / count), rel=0.001)
    assert ("too_few" in codes(prediction)) == (count < 30)
    assert prediction.largest_contributor is None


def test_the_interval_of_a_half_is_the_tabulated_one(pair):
    measured = {"pinion": shifts([-150, -400] * 5), "wheel": shifts([-150] * 50)}
    outside = predict_backlash(pair, measured).outside
    # Clopper and Pearson's 95 % limits for 5 of 10.
    assert (outside.low, outside.high) == pytest.approx((0.187, 0.813), abs=0.004)


def test_assumed_terms_and_the_largest_contributor_are_named(pair):
    prediction = predict_backlash(pair, {"pinion": shifts([-140, -160] * 20), "wheel": shifts([])})
    assert prediction.rack_shift.measured == ["pinion.rack_shift"]
    assert prediction.largest_contributor == "wheel.rack_shift"
    wheel, housing, pinion = 140**2 / 12, 100**2 / 12, 10**2
    share = wheel / (wheel + housing + pinion)
    assert prediction.contributions[0].variance_share == pytest.approx(share)
    (warning,) = prediction.to_dict("ru")["warnings"]
    assert "wheel.rack_shift, housing.centre_distance_deviation" in warning["message"]


def test_each_gear_uses_the_best_thickness_reading_it_has(pair):
    pinions = pd.DataFrame(
        {
            "rack_shift": [-150, None, None, None],
            "base_tangent_deviation": [-999, -150 * 2 * SIN, None, None],
            "tooth_thickness": [-999, -999, -150 * 2 * TAN, None],
        },
        dtype="Float64",
    )
    measured = {"pinion": pinions, "wheel": shifts([-150] * 40), "housing": NOMINAL_HOUSINGS}
    prediction = predict_backlash(pair, measured, samples=1000)
    summary = prediction.rack_shift.distribution
    assert (summary.min, summary.max) == pytest.approx((2 * SIN * 300,) * 2, abs=0.001)
    assert prediction.warnings[0].text().startswith("Too few parts were measured for pinion.")
    assert prediction.warnings[0].params["count"] == 3


@pytest.mark.parametrize(("total", "outside"), [(100, 0), (99.999, 1), (280, 0), (280.001, 1)])
def test_a_backlash_on_its_limit_is_within_it(pair, total, outside):
    measured = {
        "pinion": pd.DataFrame({"base_tangent_deviation": [-33.3]}),
        "wheel": pd.DataFrame({"base_tangent_deviation": [33.3 - total]}),
        "housing": NOMINAL_HOUSINGS,
    }
    assert predict_backlash(pair, measured, samples=100).outside.share == outside


@pytest.mark.parametrize("helix", [[0, 20], [20, 0]])
def test_whole_gears_are_drawn_so_correlations_stay(pair_data, helix):
    for member in ("housing", "pinion", "wheel"):
        pair_data[member] = dict.fromkeys(pair_data[member], 0)
    pinions = pd.DataFrame({"base_pitch": [0, -30], "helix": helix})
    errors = predict_backlash(Pair(**pair_data), {"pinion": pinions}, samples=1000).errors
    gears = sorted([helix[0] * COS, 30 + helix[1] * COS])
    assert [errors.distribution.min, errors.distribution.max] == pytest.approx(gears, abs=0.001)
    assert errors.measured == ["pinion.base_pitch", "pinion.helix"]


def test_a_lost_minus_sign_draws_a_warning(pair):
    prediction = predict_backlash(pair, {"wheel": shifts([150] * 40)}, samples=100)
    assert "thick_teeth" in codes(prediction)


def test_readings_stand_in_for_a_missing_tolerance(pair_data, refused):
    pair_data["wheel"] = {"part": "W"}
    del pair_data["housing"]["backlash_max"]
    pair = Pair(**pair_data)
    assert "wheel.rack" in refused(predict_backlash, pair, {})["neither_measured_nor_toleranced"]
    prediction = predict_backlash(pair, {"wheel": shifts([-900] * 40)}, samples=100)
    assert (prediction.errors, prediction.over, prediction.outside.share) == (None, None, 0)
    assert "errors_left_out" in codes(prediction)


def test_an_infinite_reading_is_refused_with_its_serial(pair, refused):
    pinions = shifts({"006": -150, "007": np.inf})
    assert "007" in refused(predict_backlash, pair, {"pinion": pinions})["infinite_reading"]


def test_a_prediction_needs_the_guaranteed_backlash(pair_data, refused):
    pair = Pair(**pair_data | {"housing": {"part": "H"}})
    assert "housing.backlash_min" in refused(predict_backlash, pair, {})["missing_key"]
