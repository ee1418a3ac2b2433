"""What a lone `min` or `max` passes, and how each limit is said."""

import json
from pathlib import Path

import pytest

import gearqa
from acceptance.parts import editions
from acceptance.parts.specification import specify, specify_stored
from tests.support import check_of, check_text, judge_gear, problems_of

CASE = Path(__file__).parents[2] / "cases/evidence/lone-max"


def part(**limits):
    return {"module": 2, "teeth": 30, "limits": limits}


def test_a_hollow_flank_and_a_negative_flatness_do_not_pass(db):
    gearqa.add_parts(CASE / "parts.toml", db=db)
    [gear] = gearqa.ingest(CASE / "1.csv", db=db).verdicts
    assert gear.verdict == "incomplete"
    assert [(x.value, x.result) for x in gear.checks] == [(-12, "incomplete"), (-0.2, "incomplete")]
    assert all("lower side" in check.reason for check in gear.checks)


@pytest.mark.parametrize(
    ("key", "limit", "values", "verdict", "shown"),
    [
        ("helix_crowning", {"max": 8}, (0, 1, 5), "accepted", 5),
        ("helix_crowning", {"max": 8}, (8, -0.1, 5), "incomplete", -0.1),
        ("helix_crowning", {"max": 8}, (-12, 8.001, 5), "rejected", 8.001),
        ("helix_crowning", {"min": -15, "max": 8}, (-12, 0, 1), "accepted", -12),
        ("helix_crowning", {"min": -2}, (-1, 30, 5), "accepted", -1),
        ("helix_crowning", {"max": -2}, (-3, -30, -5), "accepted", -3),
        ("helix_slope", {"min": -8}, (-7, 8, 0), "accepted", -7),
        ("helix_slope", {"min": -8}, (-8, 9, 0), "incomplete", 9),
        ("tip_relief", {"max": -20}, (-21, -26, -22), "accepted", -21),
        ("tip_relief", {"max": -20}, (-21, -19, -22), "rejected", -19),
        ("tooth_thickness", {"max": 20}, (-20, 0, 5), "accepted", 5),
        ("tooth_thickness", {"max": 20}, (-21, 0, 5), "incomplete", -21),
        ("tooth_thickness", {"min": -115}, (-60, 0, -70), "accepted", -70),
        ("tooth_thickness", {"min": -115}, (-60, 1, -70), "incomplete", 1),
    ],
)
def test_a_lone_side(key, limit, values, verdict, shown):
    cells = {f"{key} {tooth}": value for tooth, value in enumerate(values, 1)}
    gear = judge_gear(cells, part(**{key: limit}))
    assert (gear.verdict, check_of(gear, key).value) == (verdict, shown)


def test_a_hollow_mean_does_not_pass():
    cells = {"Cβ L1": -4, "Cβ L11": 1, "Cβ L21": 0}  # the mean is −1
    assert judge_gear(cells, part(helix_crowning_mean={"max": 8})).verdict == "incomplete"


def test_a_hollow_reading_is_the_worse_of_a_tooth_read_twice():
    rows = "CAR,B,1,2026-03-17 08:00:00,-3\nCAR,B,1,2026-03-17 08:00:05,8\n"
    text = f"part,batch,serial,measured_at,Cβ L1\n{rows}"
    [gear] = check_text(text, part=part(helix_crowning={"max": 8}))
    assert gear.verdict == "incomplete"


def test_the_second_edition_keeps_its_open_side():
    source = json.dumps(part(helix_crowning={"max": 8}))
    assert specify_stored("G", source, editions.SECOND).limits[0].doubt_under is None
    assert specify_stored("G", source, editions.THIRD).limits[0].doubt_under == 0


def test_a_flank_takes_no_number_from_a_limit_in_another_unit():
    limit = {"max": 4, "left": {"min": -0.003, "unit": "mm"}}
    assert problems_of(specify, "G", part(helix_slope=limit))[0].code == "parts.mixed_units"


def test_each_limit_is_said_as_it_was_understood(cli, write):
    limits = (
        "helix_slope = { max = 7, least_teeth = 3 }\nrunout = { max = 40 }\n"
        "helix_crowning = { max = 8 }\nhardness = { min = 58, unit = 'HRC' }\n"
        "base_tangent_deviation = { nominal = 41.535, min = -21, max = 0 }"
    )
    added = cli("parts", "add", write("p.toml", f"[parts.G.limits]\n{limits}")).out
    for said in (added, cli("tolerances", "G").out):
        assert "fHβ: from −7 µm to +7 µm; on at least 3 teeth." in said
        assert "Frr: from 0 µm to 40 µm." in said
        assert "a value under 0 µm leaves the gear incomplete" in said
        assert "hardness: at least 58 HRC, with no upper limit." in said
        assert "from −21 µm to 0 µm; as deviations from 41.535 mm." in said
