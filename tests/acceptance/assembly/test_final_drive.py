import json
from math import cos, radians, sin, tan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acceptance.assembly import FinalDrive, parse_final_drive, study_final_drive

LENGTHS = st.floats(10, 400)


@st.composite
def drives(draw, shaft_angles=None):
    teeth, module = draw(st.integers(5, 20)), draw(st.floats(2, 12))
    wheel_teeth = teeth + draw(st.integers(0, 40))
    pinion = {"overhang": draw(LENGTHS), "bearing_span": draw(LENGTHS)}
    wheel = {"distance_to_c": draw(LENGTHS), "distance_to_d": draw(LENGTHS)}
    return FinalDrive(
        gears={
            "pressure_angle": draw(st.floats(14, 25)),
            "spiral_angle": draw(st.floats(0, 45)),
            "shaft_angle": draw(st.floats(30, 90) if shaft_angles is None else shaft_angles),
            "pinion": pinion | {"teeth": teeth, "mean_diameter": teeth * module},
            "wheel": wheel | {"teeth": wheel_teeth, "mean_diameter": wheel_teeth * module},
        },
        bearings={
            name: {"rollers": draw(st.integers(8, 30)), "roller_length": draw(st.floats(8, 40))}
            for name in "ABCD"
        },
        load={"torque": draw(st.floats(1, 5000))},
        sweep={"steps": 1},
    )


def with_load(drive_text, load):
    return f"{drive_text.partition('[load.vehicle]')[0]}[load]\n{load}"


@given(drives())
def test_both_shafts_are_in_equilibrium(drive):
    study = study_final_drive(drive)
    pinion, wheel = drive.gears.pinion, drive.gears.wheel
    at = {"A": pinion.overhang, "B": pinion.overhang + pinion.bearing_span}
    at |= {"C": wheel.distance_to_c, "D": -wheel.distance_to_d}
    for case, sense in ((study.forward, 1), (study.reverse, -1)):
        for shaft, gear in ((case.pinion, pinion), (case.wheel, wheel)):
            # Axes: along the shaft, towards the mesh, tangential.
            force = np.array([shaft.force.axial, -shaft.force.radial, shaft.force.tangential])
            moment = np.cross([0, gear.mean_diameter / 2, 0], force)
            for name, bearing in shaft.bearings.items():
                angle = radians(bearing.load.direction)
                reaction = -bearing.load.resultant * np.array([0, cos(angle), sin(angle)])
                force += reaction
                moment += np.cross([at[name], 0, 0], reaction)
            torque = sense * 1000 * drive.load.torque * gear.teeth / pinion.teeth
            assert force[1:] == pytest.approx([0, 0], abs=1e-6)
            assert moment == pytest.approx([torque, 0, 0], rel=1e-9, abs=1e-4)


@given(drives())
def test_the_teeth_push_each_other_equally_along_their_normal(drive):
    study, gears = study_final_drive(drive), drive.gears
    turn = radians(gears.shaft_angle)
    for case in (study.forward, study.reverse):
        first, second = case.pinion.force, case.wheel.force
        assert (second.axial, second.radial) == pytest.approx(
            (
                first.radial * sin(turn) - first.axial * cos(turn),
                first.axial * sin(turn) + first.radial * cos(turn),
            ),
            abs=1e-6,
        )
        normal = np.linalg.norm([first.tangential, first.axial, first.radial])
        cosines = cos(radians(gears.pressure_angle)) * cos(radians(gears.spiral_angle))
        assert normal * cosines == pytest.approx(abs(first.tangential))


@given(drives(st.just(90)))
def test_at_a_right_angle_one_gears_thrust_is_the_others_radial_force(drive):
    study = study_final_drive(drive)
    for case in (study.forward, study.reverse):
        pinion, wheel = case.pinion.force, case.wheel.force
        assert (pinion.axial, pinion.radial) == pytest.approx((wheel.radial, wheel.axial), abs=1e-6)


@given(drives(), st.sampled_from(["published", "palmgren"]))
def test_the_axis_passes_through_both_displaced_bearings(drive, formula):
    case = study_final_drive(drive).reverse
    for shaft in (case.pinion, case.wheel):
        for bearing in shaft.bearings.values():
            for side in ("radial", "tangential"):
                slope = getattr(shaft.tilt[formula], side) / 1000
                axis = getattr(shaft.offset[formula], side) + slope * bearing.position
                along_load = getattr(bearing.load, side) / bearing.load.resultant
                assert axis == pytest.approx(bearing.displacement[formula] * along_load, abs=1e-9)
    moves = {name: bearing.displacement[formula] for name, bearing in case.bearings.items()}
    assert moves[case.yields_most[formula]] == max(moves.values())


def test_pitch_cones_roll_at_the_ratio_at_any_shaft_angle(drive_text):
    drive = parse_final_drive(drive_text.replace("[gears]", "[gears]\nshaft_angle = 60"))
    pinion, wheel = map(radians, study_final_drive(drive).cone_angles.values())
    assert (sin(wheel) / sin(pinion), pinion + wheel) == pytest.approx((4, radians(60)))


def test_straight_teeth_push_apart_in_both_directions(drive_text):
    text = with_load(drive_text, "torque = 40").replace("spiral_angle = 35", "spiral_angle = 0")
    study = study_final_drive(parse_final_drive(text))
    thrust = 1000 * tan(radians(20)) / 17**0.5  # P tan φ sin δ1, with tan δ1 = 1 / 4
    for case in (study.forward, study.reverse):
        assert case.pinion.force.axial == pytest.approx(thrust)


def test_a_duty_cycle_gives_its_cubic_mean(drive_text):
    cycle = "duty_cycle = [{share = 75, torque = 100}, {share = 25, torque = 500}]"
    study = study_final_drive(parse_final_drive(with_load(drive_text, cycle)))
    assert study.torque == pytest.approx(100 * 32 ** (1 / 3))  # 0.75 · 1³ + 0.25 · 5³ = 32


def test_the_sweep_follows_each_formulas_power_of_torque(drive_text):
    text = with_load(drive_text, "torque = 500\n[sweep]\nmax_torque = 1500\nsteps = 3")
    result = study_final_drive(parse_final_drive(text)).to_dict("ru")
    result = json.loads(json.dumps(result, allow_nan=False))
    assert len(result["sweep"]) == 2 * 4 * 2
    assert {row["torque"] for row in result["sweep"]} == {0, 500, 1000, 1500}
    for row in result["sweep"]:
        formula = row["formula"]
        scale = (row["torque"] / 500) ** {"published": 0.666, "palmgren": 0.9}[formula]
        for member in ("pinion", "wheel"):
            shaft = result[row["direction"]][member]
            for key in ("offset", "tilt"):
                working = shaft[key][formula]["resultant"]
                assert row[f"{member}_{key}"] == pytest.approx(scale * working)
            for name, bearing in shaft["bearings"].items():
                assert row[name] == pytest.approx(scale * bearing["displacement"][formula])


@pytest.mark.parametrize(
    ("old", "new", "code", "name"),
    [
        ("mean_diameter = 320", "mean_diameter = 60", "wheel_smaller", "wheel.mean_diameter"),
        ("teeth = 40", "teeth = 9", "wheel_smaller", "gears.wheel.teeth"),
        ("mean_diameter = 320", "mean_diameter = 300", "ratios_differ", "3.750"),
        ("teeth = 10", "teeth = 10\ncone_angle = 20", "cone_angle_differs", "pinion.cone_angle"),
        ("[gears]", "[gears]\nshaft_angle = 120", "internal_wheel", "shaft_angle"),
        ("bearing_span = 100", "bearing_span = 0", "at_least", "pinion.bearing_span"),
        ("spiral_angle = 35", "spiral_angle = 90", "at_most", "spiral_angle"),
        ("rollers = 15", "rollers = 15.5", "whole_number", "bearings.B.rollers"),
        ("rolling_radius = 500", "rolling_radius = 0.5", "at_least", "rolling_radius"),
        ("dynamic_factor = 0.08", "", "missing_key", "load.vehicle.dynamic_factor"),
        ("[load.vehicle]", "[load]\ntorque = 1\n[load.vehicle]", "one_load", "torque"),
    ],
)
def test_impossible_input_is_refused_by_name(drive_text, refused, old, new, code, name):
    problems = refused(parse_final_drive, drive_text.replace(old, new))
    assert list(problems) == [code] and name in problems[code]


@pytest.mark.parametrize(
    ("load", "code", "words"),
    [
        ("", "one_load", "exactly one"),
        ("duty_cycle = [{share = 0.7, torque = 1}]", "shares_not_whole", "0.7 %"),
        ("duty_cycle = [{share = 0, torque = 1}]", "over", "load.duty_cycle.1.share"),
    ],
)
def test_faults_of_load_and_geometry_come_together(drive_text, refused, load, code, words):
    text = with_load(drive_text, load).replace("teeth = 40", "teeth = 9")
    problems = refused(parse_final_drive, text)
    assert problems.keys() == {code, "wheel_smaller"} and words in problems[code]
