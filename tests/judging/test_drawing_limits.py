import pytest

from acceptance.specification import parse_parts, specify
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
