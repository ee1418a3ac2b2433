"""A named place on a gear is a section, whatever is measured there."""

import pytest

import gearqa
from tests.support import CASES, check_text, problems_of

pytestmark = pytest.mark.usefixtures("kept_open")

TWO_PLACES = CASES / "evidence" / "two-places"
BORE = {"min": 34.99, "max": 35.015, "unit": "mm"}
PART = {"limits": {"bore": BORE}}
WHOSE = "part,batch,serial,measured_at"
FIRST = "CAR,B1,1,2026-03-17 08:00"
LATER = "CAR,B1,1,2026-03-17 09:00"


def results(gear):
    return {(check.characteristic, check.section): check.result for check in gear.checks}


@pytest.mark.parametrize("ending", ["csv", "xlsx", "dfq"])
def test_a_bores_bottom_does_not_clear_its_top(db, tmp_path, ending):
    gearqa.add_parts(TWO_PLACES / "parts.toml", db=db)
    fresh = tmp_path / "fresh.duckdb"
    gearqa.add_parts(TWO_PLACES / "parts.toml", db=fresh)
    gearqa.ingest(TWO_PLACES / "bore.csv", db=db)
    gearqa.export(tmp_path / f"export.{ending}", db=db)
    gearqa.ingest(tmp_path / f"export.{ending}", db=fresh)
    for store in (db, fresh):
        [gear] = gearqa.verdicts(db=store)
        assert gear.verdict == "rejected"
        assert results(gear) == {("bore", "top"): "fail", ("bore", "bottom"): "pass"}


@pytest.mark.parametrize("heading", ["section", "Place", "Position", "Место", "Messstelle"])
@pytest.mark.parametrize("places", [("Top", "bottom"), ("1", "2"), ("2.5", "17.5")])
@pytest.mark.parametrize("form", [("characteristic,value", "bore,"), ("bore", "")])
def test_a_column_names_the_place_in_long_and_wide_tables(heading, places, form):
    columns, name = form
    rows = f"{FIRST},{places[0]},{name}35.04\n{LATER},{places[1]},{name}35.005\n"
    [gear] = check_text(f"{WHOSE},{heading},{columns}\n{rows}", part=PART)
    assert results(gear) == {("bore", places[0].lower()): "fail", ("bore", places[1]): "pass"}


def test_a_heading_names_the_place():
    text = f'{WHOSE},Bore @Top,"bore @ bottom, mm","Fr @top, mm"\n{FIRST},35.04,35.005,0.041\n'
    [gear] = check_text(text, part={"limits": {"bore": BORE, "runout": {"max": 40}}})
    assert results(gear) == {
        ("bore", "top"): "fail",
        ("bore", "bottom"): "pass",
        ("runout", "top"): "fail",
    }


def test_a_name_and_a_column_must_agree_on_the_place():
    text = f"{WHOSE},characteristic,place,value\n{FIRST},bore @top,bottom,35\n"
    [problem] = problems_of(check_text, text, part=PART)
    assert problem.code == "readings.contradiction"


@pytest.mark.parametrize("name", ["bore @top", "Fr @top"])
@pytest.mark.parametrize("unit", [{"unit": "um"}, {}])
def test_a_feature_whose_own_name_holds_an_at_sign_stays_one(name, unit):
    part = {"limits": {name: {"min": 1, "max": 5} | unit}}
    [gear] = check_text(f"{WHOSE},{name.replace('top', 'Top')}\n{FIRST},6\n", part=part)
    assert results(gear) == {(name, None): "fail"}


def test_a_position_that_is_measured_or_counts_rows_is_no_place():
    part = {"limits": {"position": {"max": 0.05, "unit": "mm"}}}
    [gear] = check_text(f"{WHOSE},Position\n{FIRST},0.08\n{LATER},0.02\n", part=part)
    assert results(gear) == {("position", None): "pass"}
    text = "position,part,batch,serial,characteristic,value\n1,CAR,B,7,bore,35\n2,CAR,B,8,bore,35\n"
    assert [results(gear) for gear in check_text(text, part=PART)] == [{("bore", None): "pass"}] * 2


@pytest.mark.parametrize(
    ("failed", "passed", "verdict", "remark"),
    [
        ("bore", "bore @top", "rejected", "Measure it again with no section."),
        ("bore @top", "bore", "rejected", "Measure there again, and name the section."),
        ("bore @top", "bore @TOP", "accepted", ""),
    ],
)
def test_only_a_pass_at_the_same_place_clears(failed, passed, verdict, remark):
    files = (f"{WHOSE},{failed}\n{FIRST},35.04\n", f"{WHOSE},{passed}\n{LATER},35\n")
    [gear] = check_text(*files, part=PART)
    assert gear.verdict == verdict
    assert gear.remarks()[-1].endswith(remark)


def test_a_machines_file_names_the_place(db, write):
    gearqa.add_parts(write("p.toml", "[parts.G.limits]\nrunout = { max = 40 }\n"), db=db)
    lines = ["K0100 2", "K1001 G"]
    for index, (place, value) in enumerate([("top", 50), ("bottom", 20)], 1):
        keys = {2002: f"Fr @{place}", 2009: 660, 2142: "um", 1: value, 14: 7}
        lines += [f"K{key:04}/{index} {text}" for key, text in keys.items()]
    [gear] = gearqa.ingest(
        write("a.dfq", "\n".join(lines) + "\n"), gearqa.ReadOptions(batch="B"), db=db
    ).verdicts
    assert results(gear) == {("runout", "top"): "fail", ("runout", "bottom"): "pass"}
