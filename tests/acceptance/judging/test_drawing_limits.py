import json

import pytest

from acceptance.parts.specification import parse_parts, specify, specify_stored
from tests.support import CAR, COMPOSITE, GOOD, check_of, judge_gear, problems_of

BORE = {"min": 34.990, "max": 35.021, "unit": "mm"}


def limited(**limits):
    return CAR | {"limits": limits}


def test_a_drawing_limit_overrides_and_decides():
    gear = judge_gear(GOOD | {"Frr": 41}, limited(runout={"max": 0.04, "unit": "mm"}))
    check = check_of(gear, "runout").to_dict()
    assert gear.verdict == "rejected"
    assert (check["max"], check["unit"], check["clause"]) == (40, "um", "drawing")


@pytest.mark.parametrize(
    ("limit", "values", "verdict"),
    [
        ({"max": 8}, (8.1, 5, 5), "rejected"),
        ({"max": 8, "tooth_max": 10}, (10, 5, 5), "accepted"),
        ({"max": 8, "tooth_max": 10}, (10, -6, 5), "accepted"),  # spread 16
        ({"max": 8, "tooth_max": 10}, (10, -6.1, 5), "rejected"),
        ({"max": 17.9 + 0.1, "tooth_max": 20}, (17.9, 18.0, 18.1), "accepted"),
    ],
)
def test_helix_keeps_its_rule_under_a_drawing_limit(limit, values, verdict):
    teeth = {f"Fβr L{tooth}": value for tooth, value in enumerate(values, 1)}
    assert judge_gear(COMPOSITE | teeth, limited(helix=limit)).verdict == verdict


def test_a_lone_maximum_bounds_both_signs_of_a_deviation():
    assert judge_gear(GOOD | {"fpbr": -11}, limited(base_pitch={"max": 10})).verdict == "rejected"
    assert judge_gear(GOOD | {"fHβ": -7}, limited(helix_slope={"max": 6})).verdict == "rejected"


def test_the_side_that_a_drawing_leaves_open_keeps_the_standards_limit():
    part = limited(tooth_thickness={"max": -70})
    verdicts = [judge_gear(GOOD | {"Acr": value}, part).verdict for value in (-69, -70, -116)]
    assert verdicts == ["rejected", "accepted", "rejected"]


@pytest.mark.parametrize(
    ("cell", "verdict"),
    [
        ({"bore": 35.021}, "accepted"),
        ({"Bore": 35.022}, "rejected"),
        ({"bore, um": 34989}, "rejected"),
        ({"bore [in]": 1.378}, "accepted"),  # 35.0012 mm
        ({}, "accepted"),
    ],
)
def test_a_general_feature(cell, verdict):
    assert judge_gear(GOOD | cell, limited(bore=BORE)).verdict == verdict


def test_with_no_standard_every_limit_is_required_unless_require_chooses():
    part = {"limits": {"bore": BORE, "runout": {"max": 20}}}
    assert judge_gear({"bore": 35}, part).missing == ["runout"]
    assert judge_gear({"length": 35}, part).verdict == "incomplete"
    assert judge_gear({"bore": 35}, part | {"require": ["bore"]}).verdict == "accepted"


def test_parts_with_more_than_64_features():
    part = {"limits": {f"hole {n}": {"max": 9, "unit": "mm"} for n in range(70)}}
    assert judge_gear({f"hole {n}": 8 for n in range(70)}, part).verdict == "accepted"
    assert judge_gear({f"hole {n}": 8 for n in range(70) if n != 9}, part).missing == ["hole 9"]


@pytest.mark.parametrize(
    ("part", "code"),
    [
        (CAR | {"modul": 2}, "common.unknown_key"),
        (CAR | {"teeth": 29.5}, "common.bad_key"),
        (CAR | {"standard": "DIN 3962"}, "parts.unknown_standard"),
        (CAR | {"require": ["single_pitch"]}, "parts.required_without_limit"),
        ({"standard": CAR["standard"]}, "common.missing_key"),
        ({"name": "nothing"}, "parts.nothing_to_judge"),
        (limited(helx={"max": 8}), "parts.misspelt"),
        (limited(helix={"maximum": 8}), "common.bad_key"),
        (limited(helix={}), "parts.empty_limit"),
        (limited(helix={"max": 8, "tooth_max": 7}), "parts.limits_crossed"),
        (limited(helix={"max": 8, "unit": "%"}), "parts.limit_unit"),
        (limited(helix={"min": 9, "max": 8}), "parts.limits_crossed"),
        (limited(runout={"max": 8, "tooth_max": 9}), "parts.tooth_max_without_averaging"),
        (limited(runout={"max": 8}, Fr={"max": 9}), "parts.limit_twice"),
        (limited(runout={"max": float("nan")}), "common.bad_key"),
    ],
)
def test_a_wrong_definition_is_refused(part, code):
    assert {problem.code for problem in problems_of(specify, "P", part)} == {code}


def test_every_parts_problems_come_at_once():
    text = b'[parts.A]\nmodul = 1\n[parts.B]\nstandard = "x"\n'
    first, second = problems_of(parse_parts, text, "parts.toml")
    assert "parts.A.modul" in first.text() and "Part B" in second.text()


@pytest.mark.parametrize(
    ("limit", "values", "verdict"),
    [
        ({"min": 0, "max": 8}, (0, 4, 8), "accepted"),
        ({"min": 0, "max": 8}, (-0.1, 4, 8), "rejected"),
        ({"min": 2, "max": 8, "tooth_max": 10}, (2, 4, 10), "accepted"),
        ({"min": 2, "max": 8, "tooth_max": 10}, (1.9, 4, 5), "rejected"),
        ({"min": -9, "max": 4}, (-9, -9, -9), "accepted"),
        ({"min": -9, "max": 4}, (4.1, 0, 0), "rejected"),
        ({"min": -8, "max": 8, "tooth_max": 10}, (-10, -5, -5), "accepted"),
    ],
)
def test_a_drawings_min_binds_on_an_averaged_characteristic(limit, values, verdict):
    teeth = {f"Fβr L{tooth}": value for tooth, value in enumerate(values, 1)}
    assert judge_gear(COMPOSITE | teeth, limited(helix=limit)).verdict == verdict


@pytest.mark.parametrize(
    ("key", "limit", "uncertainty", "micrometres"),
    [
        ("runout", {"max": 0.04, "unit": "mm"}, 0.002, 2),
        ("runout", {"max": 0.002, "unit": "in"}, 0.0001, 2.54),
        ("runout", {"max": 40}, 2, 2),
        ("bore", BORE, 0.002, 2),
    ],
)
def test_an_uncertainty_is_in_its_limits_unit(key, limit, uncertainty, micrometres):
    part = specify("P", limited(**{key: limit}) | {"uncertainty": {key: uncertainty}})
    assert part.limit_for(key).uncertainty == round(1000 * micrometres)


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ({"radial_composite_total": {"max": 70}}, []),
        ({"radial_composite_total": {"max": 0.071, "unit": "mm"}}, ["≤ 71 µm"]),
        ({"contact_height": {"min": 49}}, ["≥ 49 %"]),
        ({"base_pitch": {"max": 17}}, ["≤ 17 µm"]),
        ({"helix": {"max": 8, "tooth_max": 11}}, ["≤ 11 µm on one tooth"]),
        ({"helix": {"min": -12, "max": 4}}, ["≥ −12 µm"]),
        ({"tooth_thickness": {"min": -116, "max": -56}}, ["≤ −56 µm", "≥ −116 µm"]),
    ],
)
def test_a_limit_looser_than_the_standards_draws_a_warning(limits, said):
    warnings = specify("P", limited(**limits)).warnings
    assert [warning.params["drawing"].text() for warning in warnings] == said


@pytest.mark.parametrize(
    "keys",
    [
        {"limits": {"runout": {"max": 40, "unit": "mm"}}},
        {"limits": {"helix": {"max": 0.9, "unit": "mm"}}},
        {"limits": {"fzkr": {"max": 6, "unit": "mm"}}},
        {"limits": {"contact_height": {"min": 0.5}}},
        {"limits": {"runout": {"max": 0.04, "unit": "mm"}}, "uncertainty": {"runout": 2}},
    ],
)
def test_an_absurd_limit_is_refused_only_in_a_new_definition(keys):
    assert [p.code[:12] for p in problems_of(specify, "P", CAR | keys)] == ["parts.absurd"]
    assert specify_stored("P", json.dumps(CAR | keys)).limits


def test_the_cyclic_error_is_judged_by_a_drawing_limit():
    part = limited(fzkr={"max": 5})
    assert check_of(judge_gear(GOOD | {"fzkr": 6}), "cyclic_error").result == "not_judged"
    verdicts = [judge_gear(GOOD | {"fzkr L": value}, part).verdict for value in (5, 5.1)]
    assert verdicts == ["accepted", "rejected"]


def test_a_cyclic_error_limited_as_an_angle_stays_the_parts_own_feature():
    part = limited(fzkr={"max": 5, "unit": "arcsec"})
    assert check_of(judge_gear(GOOD | {"fzkr": 6}, part), "fzkr").result == "fail"
