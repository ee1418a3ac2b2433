"""A figure on a limit is on it, and a tie is a tie, whatever their last bits."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from acceptance.assembly import FinalDrive, Pair, pair_gears, predict_backlash, study_final_drive
from acceptance.assembly.backlash.measured import one_row_a_part
from tests.spc.support import jittered

pytestmark = pytest.mark.parametrize("seed", range(5))


def pair_with(pair_data, **housing):
    """At 30° a µm of rack shift or of centre distance is 2 sin 30° = 1 µm of backlash."""
    return Pair(**pair_data | {"pressure_angle": 30, "housing": pair_data["housing"] | housing})


def shifts(values):
    return pd.DataFrame({"rack_shift": values})


def predict(pair, pinions, wheels):
    housings = pd.DataFrame({"centre_distance_deviation": [0.0]})
    measured = {"pinion": shifts(pinions), "wheel": shifts(wheels), "housing": housings}
    return predict_backlash(pair, measured, samples=1000)


def test_backlash_on_a_limit_is_within_it(pair_data, seed):
    # 50.1 + 50.2 = 100.3 and 230.1 + 50.2 = 280.3.
    least, most = jittered([100.3, 280.3], seed)
    pair = pair_with(pair_data, backlash_min=least, backlash_max=most)
    assert predict(pair, [-50.1, -230.1], [-50.2]).outside.share == 0


def test_half_a_step_always_rounds_one_way(pair_data, seed):
    # The mean of 49.999 and 50 is 49.9995, which rounds to the even 50.000; 50 + 50 is the limit.
    pair, pinions = pair_with(pair_data), jittered([-49.9995] * 20, seed)
    assert predict(pair, pinions, [-50.0]).under.share == 0
    assert len(pair_gears(pair, shifts(pinions), shifts([-50.0] * 20)).pairs) == 20


def test_a_housing_may_take_exactly_all_the_room(pair_data, seed):
    # 200.2 - 100.2 = 2 * 50, which leaves the one backlash 150.2 = 75.1 + 75.1.
    for deviation in jittered([50] * 10, seed):
        pair = pair_with(
            pair_data, backlash_min=100.2, backlash_max=200.2, centre_distance_deviation=deviation
        )
        assert pair_gears(pair, shifts([-75.1]), shifts([-75.1]), any_housing=True).pairs


def test_equal_parts_contribute_no_spread(pair_data, seed):
    prediction = predict(pair_with(pair_data), jittered([-100.1] * 30, seed), [-100.0])
    assert prediction.largest_contributor is None


def test_equal_contributions_keep_the_order_of_the_chain(pair_data, seed):
    # A shift by 35.007 leaves a standard deviation as it is.
    pinions = np.random.default_rng(seed).normal(-100, 10, 30).round(1)
    for wheels in (jittered(pinions - 35.007, seed), jittered(pinions + 35.007, seed)):
        prediction = predict(pair_with(pair_data), pinions, wheels)
        assert prediction.largest_contributor == "pinion.rack_shift"


def test_teeth_of_nominal_thickness_are_not_thick(pair_data, seed):
    # The median is (0.3 - 0.3) / 2 = 0.
    prediction = predict(pair_with(pair_data), jittered([-0.3, 0.3], seed), [-100.0])
    assert "assembly.thick_teeth" not in [warning.code for warning in prediction.warnings]


def test_of_two_equal_flanks_the_positive_stands(seed):
    class Part:
        limits = ()

    # In 0.001 µm, three teeth a flank; the right flank's are the left's, negated.
    left = np.random.default_rng(seed).integers(1000, 9000, (50, 3))
    right = -left + [7, -3, -4]
    readings = pd.DataFrame(
        {
            "characteristic": "tooth_thickness",
            "gear": np.repeat(np.arange(50), 6),
            "flank": np.tile(["left"] * 3 + ["right"] * 3, 50),
            "value": np.hstack([left, right]).ravel(),
        }
    )
    rows = one_row_a_part(readings, Part(), 50)
    assert rows.tooth_thickness.tolist() == pytest.approx(left.mean(axis=1) / 1000)


def test_a_drawing_rounded_by_exactly_what_is_allowed_is_accepted(drive_text, seed):
    # Equal teeth roll on cones of 45°. 102 / 100 is 2 % off, and 50 + 50.11 is 0.11 over.
    diameter, cone, share = jittered([102, 45.5, 50.11], seed)
    data = tomllib.loads(drive_text)
    data["gears"]["pinion"] |= {"teeth": 20, "mean_diameter": 100, "cone_angle": cone}
    data["gears"]["wheel"] |= {"teeth": 20, "mean_diameter": diameter, "cone_angle": 44.5}
    data["load"] = {"duty_cycle": [{"share": each, "torque": 100} for each in (50, share)]}
    assert FinalDrive(**data).gears.ratio == 1


def test_of_bearings_that_yield_alike_the_first_is_named(drive_text, seed):
    data = tomllib.loads(drive_text)
    bearings = study_final_drive(FinalDrive(**data)).forward.bearings
    # Palmgren's displacement goes as length^-0.8, so these lengths make all four equal.
    moves = np.array([bearings[name].displacement["palmgren"] for name in "ABCD"])
    for name, factor in zip("ABCD", jittered((moves / moves[0]) ** 1.25, seed), strict=True):
        data["bearings"][name]["roller_length"] *= factor
    assert study_final_drive(FinalDrive(**data)).forward.yields_most["palmgren"] == "A"
