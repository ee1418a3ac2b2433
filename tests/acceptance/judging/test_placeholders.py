"""A placeholder holds its gear, and its 0 is never taken for a value of its characteristic."""

import pytest

import gearqa
from acceptance.comparison import compare
from plant.look_up.judging import judge_stored
from schemas.placeholders.kinds import Kind
from schemas.placeholders.marked_names import Name, parse_name
from storage.database import Store
from storage.results.verdicts import load_gears
from tests.support import check_of, check_text

# As stores and exports have had them since they were released.
MARKS = {
    Kind.BLANK: "#blank? ",
    Kind.UNCALCULATED: "#D3? ",
    Kind.UNFIT_SIZE: "#size? ",
    Kind.UNFIT_UNIT: "#unit? ",
    Kind.UNFIT_CURVE: "#curve? ",
    Kind.NO_SUCH_TOOTH: "#tooth? ",
    Kind.LOST: "#lost? ",
    Kind.UNFIT_WORD: "#word? ",
}
for_each_mark = pytest.mark.parametrize("mark", MARKS.values())


def long_csv(*rows):
    """Gear 1, measured at one time. Each row is a characteristic, a tooth and a value."""
    lines = [f"CAR,B1,1,2026-03-17 08:00,{key},{tooth},{value}\n" for key, tooth, value in rows]
    return "part,batch,serial,measured_at,characteristic,tooth,value\n" + "".join(lines)


def judge_rows(limits, *rows):
    [gear] = check_text(long_csv(*rows), part={"module": 2, "teeth": 30, "limits": limits})
    return gear


def test_every_kind_keeps_its_released_name():
    assert set(MARKS) == {kind for kind in Kind if kind.is_placeholder}
    for kind, mark in MARKS.items():
        name = Name("runout", kind, "D3" if kind is Kind.UNCALCULATED else "")
        assert name.marked() == mark + "runout"
        assert parse_name(mark + "runout") == name
    assert parse_name("#5") == Name("#5", Kind.UNEXPLAINED)
    assert parse_name("#1 bore") == Name("#1 bore", Kind.VALUE)
    assert parse_name("#tooth? #D3? runout").marked() == "#tooth? #D3? runout"


@pytest.mark.parametrize(("kind", "mark"), MARKS.items())
def test_it_is_no_implausible_zero_and_meets_no_limit(kind, mark):
    key = "radial_composite_total"  # a true 0 of this is refused
    gear = judge_rows({key: {"max": 50}}, (mark + key, "", 0))
    [check] = gear.checks
    assert (gear.verdict, gear.missing) == ("incomplete", [key])
    assert (check.characteristic, check.limit.kind, check.limit.key) == (mark + key, kind, key)


@for_each_mark
def test_it_is_no_twin_of_a_value(mark):
    gear = judge_rows({"runout": {"max": 20}}, (mark + "runout", "", 0), ("runout", "", 25))
    assert (gear.verdict, check_of(gear, "runout").value) == ("rejected", 25)


@for_each_mark
def test_it_does_not_lower_a_mean(mark):
    slopes = [("profile_slope", tooth, 5) for tooth in (1, 8, 16)]
    limits = {"profile_slope_mean": {"max": 4}}  # with the 0, the mean would be 15 / 4 = 3.75
    gear = judge_rows(limits, *slopes, (mark + "profile_slope", 23, 0))
    assert (gear.verdict, check_of(gear, "profile_slope_mean").value) == ("rejected", 5)


@for_each_mark
def test_it_is_not_converted_to_the_nominal_size(mark):
    limits = {"tip_diameter": {"nominal": 64, "min": -0.1, "max": 0, "unit": "mm"}}
    gear = judge_rows(limits, (mark + "tip_diameter", "", 0))
    assert gear.verdict == "incomplete"
    assert [check.value for check in gear.checks] == [0]


def test_stored_ones_give_no_value_to_a_chart_a_grade_or_a_prediction(db, write, tmp_path):
    key = "radial_composite_total"
    rows = [(mark + key, "", 0) for mark in MARKS.values()]
    gearqa.ingest(write("a.csv", long_csv(*rows)), db=db)

    with Store(db).reading() as connection:
        judgement = judge_stored(connection, load_gears(connection))
    assert set(judgement.readings.characteristic) == {key}
    assert set(judgement.readings.kind) == set(MARKS)
    assert judgement.counted_values.empty
    gradings = list(compare(judgement.specifications[0].definition, judgement))
    assert gradings
    assert not any(grading.by_characteristic for grading in gradings)
    with pytest.raises(gearqa.InputError):
        gearqa.trend("CAR", key, db=db)

    gearqa.export(tmp_path / "out.csv", "readings", db=db)
    assert f",#D3? {key}," in (tmp_path / "out.csv").read_text("utf-8")
    assert gearqa.verify(db=db) == []
