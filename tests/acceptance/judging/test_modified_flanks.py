"""Limits by flank and section, and on the mean, the variation and the twist."""

import pytest
import tomli_w

import gearqa
from acceptance.parts.specification import specify
from tests.support import check_of, check_text, gear_csv, judge_gear, pdf_pages, problems_of

BY_FLANK = {"left": {"min": -8, "max": 8}, "right": {"min": -3, "max": 5}}


def part(**limits):
    return {"module": 2, "teeth": 30, "limits": limits}


def slopes(*values, flank="L", at=""):
    return {f"fHα {flank}{1 + 10 * n}{at}": value for n, value in enumerate(values)}


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [(-8, -3, "accepted"), (-3, -3.1, "rejected"), (8.1, 0, "rejected"), (0, "", "incomplete")],
)
def test_each_flank_has_its_own_limit(left, right, verdict):
    values = slopes(left) | slopes(right, flank="R")
    assert judge_gear(values, part(profile_slope=BY_FLANK)).verdict == verdict


def test_a_value_with_no_flank_meets_no_limit_of_a_flank():
    assert judge_gear({"fHα 1": 0}, part(profile_slope=BY_FLANK)).verdict == "incomplete"


@pytest.mark.parametrize(
    ("key", "teeth", "value", "verdict"),
    [
        ("profile_slope_mean", (9, 3, 0), 4, "accepted"),
        ("profile_slope_mean", (5, 4, 6), 5, "rejected"),
        ("profile_slope_variation", (7, 9, 11), 4, "accepted"),
        ("profile_slope_variation", (-2, 0, 3), 5, "rejected"),
    ],
)
def test_the_mean_and_the_variation(key, teeth, value, verdict):
    own = part(**{key: {"max": 4}})
    gear = judge_gear(slopes(*teeth), own)
    assert (check_of(gear, key).value, gear.verdict) == (value, verdict)
    assert judge_gear(slopes(0, 0), own).verdict == "incomplete"


def test_twist_is_the_top_less_the_bottom():
    values = slopes(4, at=" @16") | slopes(0, at=" @9") | slopes(-3, at=" @2")
    gear = judge_gear(values, part(profile_twist={"max": 6}))
    assert (check_of(gear, "profile_twist").value, gear.verdict) == (7, "rejected")
    assert judge_gear(slopes(0, at=" @9"), part(profile_twist={"max": 6})).verdict == "incomplete"


def test_a_section_may_have_its_own_limit():
    own = part(profile_slope={"max": 4, "sections": {"2.0": {"max": 9}}})
    assert judge_gear(slopes(8, at=" @2") | slopes(4, at=" @9"), own).verdict == "accepted"
    assert judge_gear(slopes(4, at=" @2") | slopes(8, at=" @9"), own).verdict == "rejected"


@pytest.mark.parametrize(
    ("at", "verdict"), [(" @2", "accepted"), (" @9", "rejected"), ("", "rejected")]
)
def test_only_the_same_section_clears_a_failure(at, verdict):
    files = gear_csv(slopes(8, at=" @2")), gear_csv(slopes(1, at=at), time="2026-03-17 10:00:00")
    [gear] = check_text(*files, part=part(profile_slope={"max": 4}))
    assert gear.verdict == verdict


def test_sections_are_not_further_teeth():
    values = slopes(1, at=" @2") | slopes(1, at=" @9") | slopes(1, at=" @16")
    assert judge_gear(values, part(profile_slope_mean={"max": 4})).verdict == "incomplete"


@pytest.mark.parametrize(("size", "verdict"), [(119.282, "accepted"), (119.283, "rejected")])
def test_a_size_meets_deviations_from_its_nominal(size, verdict):
    own = part(size_over_balls={"nominal": 119.232, "min": -50, "max": 50})
    assert judge_gear({"MdK [mm]": size}, own).verdict == verdict


def test_what_has_no_flanks_takes_no_limit_by_flank():
    assert problems_of(specify, "P", part(runout=BY_FLANK))[0].code == "parts.limit_by_flank"


@pytest.mark.parametrize("export", ["out.csv", "out.dfq"])
def test_sections_reach_the_chart_the_report_and_exports(cli, write, export):
    cli(
        "parts",
        "add",
        write("p.toml", tomli_w.dumps({"parts": {"CAR": part(profile_slope=BY_FLANK)}})),
    )
    for n in range(3):
        values = slopes(0) | slopes(n + 4, flank="R", at=" @-2") | slopes(0, flank="R", at=" @9")
        cli("ingest", write("a.csv", gear_csv(values, n)))
    assert gearqa.trend("CAR", "fHα @-2", flank="right").series.values.tolist() == [4, 5, 6]
    cli("report", "B1", "-o", "r.pdf")
    assert "right flank, section -2" in " ".join(pdf_pages("r.pdf")).replace("−", "-")
    assert cli("export", "-o", export).code == 0
    assert sorted(gearqa.read(export).table.section) == [""] * 3 + ["-2"] * 3 + ["9"] * 3
    assert gearqa.verify() == []


def test_a_value_with_no_flank_beside_good_flanks_holds_its_gear():
    values = slopes(0) | slopes(0, flank="R") | {"fHα 5": 70}
    gear = judge_gear(values, part(profile_slope=BY_FLANK))
    assert (gear.verdict, "names no flank" in gear.remarks()[0]) == ("incomplete", True)


def test_a_given_mean_does_not_hide_the_teeths_own():
    gear = judge_gear(slopes(8, 9, 10) | {"fHαm L": 1}, part(profile_slope_mean={"max": 5}))
    assert (check_of(gear, "profile_slope_mean").value, gear.verdict) == (9, "rejected")


def test_a_mean_needs_three_teeth_at_each_section():
    values = slopes(0, 0, 0, at=" @2") | slopes(0, 0, at=" @9")
    assert judge_gear(values, part(profile_slope_mean={"max": 4})).verdict == "incomplete"


@pytest.mark.parametrize("key", ["profile_twist", "profile_slope_variation"])
def test_a_later_part_measurement_outdates_what_followed_from_the_whole(key):
    first = gear_csv(slopes(0, 0, 0, at=" @2") | slopes(0, 0, 0, at=" @9"))
    later = gear_csv(slopes(7, at=" @2"), time="2026-03-17 10:00:00")
    own = part(**{key: {"max": 6}})
    assert [x.verdict for x in check_text(first, part=own)] == ["accepted"]
    assert [x.verdict for x in check_text(first, later, part=own)] == ["incomplete"]


def test_zero_is_no_limit_so_the_worst_tooth_is_shown():
    gear = judge_gear({"ffα L1": 0.8, "ffα L11": 1.6}, part(profile_form={"min": 0, "max": 4}))
    assert check_of(gear, "profile_form").value == 1.6


def test_a_lone_maximum_bounds_a_tip_relief_of_either_sign():
    assert judge_gear({"fKo L1": -60}, part(tip_relief={"max": 26})).verdict == "rejected"


def test_sizes_and_deviations_are_not_mixed_up():
    ball = {"nominal": 52.2, "min": -20, "max": 20}
    assert judge_gear({"MdK [µm]": -12}, part(size_over_balls=ball)).verdict == "accepted"
    for sides in ({"min": -0.05, "max": 0.05}, {"min": 52.1, "max": 52.3, "unit": "mm"}):
        [problem] = problems_of(specify, "P", part(size_over_balls=ball | sides))
        assert problem.code == "parts.not_deviations"
    assert (
        specify("P", part(size_over_balls={"max": 20})).warnings[0].code == "parts.size_near_zero"
    )
    span = part(base_tangent_deviation=ball | {"nominal": 16.83})
    assert problems_of(judge_gear, {"AWmr": 16.7}, span)[0].code == "readings.size_or_deviation"
