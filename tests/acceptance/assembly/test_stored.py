"""Members that name parts and batches of a real store."""

import csv
from math import radians, sin, tan

import pytest
import tomli_w
from pytest import approx

import gearqa
from acceptance.assembly import parse_pair
from plant.predict import resolve_pair
from sample_measurements import PARTS
from storage.database import Store
from tests.support import gear_csv

PER_SHIFT = 2 * sin(radians(20))
MEMBERS = {
    "pinion": {"part": "CAR-PINION"},
    "wheel": {"part": "CAR-2ND"},
    "housing": {"part": "CAR-CASE"},
}
MORE_PARTS = """
[parts.RING]
standard = "OST 37.001.038-72"
accuracy = "8-7-6"
module = 2.5
teeth = 60
face_width = 20
internal = true
[parts.DRAWN.limits]
tooth_thickness = { min = -150, max = -50 }
[parts.BOX.limits]
centre_distance_deviation = { min = -40, max = 10 }
backlash = { min = 70, max = 200 }
"""


@pytest.fixture
def store(cli, write):
    cli("parts", "add", PARTS)
    cli("parts", "add", write("more.toml", MORE_PARTS))
    return Store()


@pytest.fixture
def resolved(store):
    def resolve(**members):
        known = gearqa.parts()
        with store.reading() as connection:
            return resolve_pair(connection, parse_pair(tomli_w.dumps(MEMBERS | members)), known)

    return resolve


@pytest.fixture
def measure(store, write):
    """Stores good gears, each as part, batch, serial and rack shift."""

    def ingest(*gears, day=1):
        head = "part,batch,serial,AHr,measured_at,F″ir,f″ir,Vwr,contact_height,contact_length\n"
        rows = (f"{','.join(map(str, g))},2026-03-0{day},50,15,20,60,80\n" for g in gears)
        return gearqa.ingest(write("gears.csv", head + "".join(rows)))

    return ingest


def test_tolerances_come_from_the_limits(resolved):
    pair = resolved().pair
    shift = gearqa.tolerances("CAR-2ND").limit_for("rack_shift").to_dict()
    assert (shift["min"], shift["max"]) == (-160, -80)
    assert (pair.wheel.rack_shift_least, pair.wheel.rack_shift_tolerance) == (80, 80)
    # Table 11, for mating I and 70.46 mm.
    assert (pair.housing.backlash_min, pair.housing.centre_distance_deviation) == (60, 30)


def test_a_drawings_limits_serve_too(resolved):
    pair = resolved(wheel={"part": "DRAWN"}, housing={"part": "BOX"}).pair
    per_shift = 2 * tan(radians(20))
    assert pair.wheel.rack_shift_least == approx(50 / per_shift)
    assert pair.wheel.rack_shift_tolerance == approx(100 / per_shift)
    assert (pair.housing.backlash_limits(), pair.housing.centre_distance_deviation) == (
        (70, 200),
        40,
    )


def test_an_unconfirmed_tolerance_is_named_unless_it_is_typed(resolved):
    warning = resolved(wheel={"part": "RACK"}).backlash(samples=100)["warnings"][0]
    assert "unconfirmed: wheel.rack_shift_least, wheel.rack_shift_tolerance" in warning["message"]
    typed = {"part": "RACK", "rack_shift_least": 80, "rack_shift_tolerance": 110}
    assert resolved(wheel=typed).warnings == []


@pytest.mark.parametrize(
    ("members", "code"),
    [
        ({"wheel": {"part": "NONE"}}, "unknown"),
        ({"wheel": {"part": "RING"}}, "not_a_gear"),
        ({"wheel": {"part": "CAR-CASE"}}, "not_a_gear"),
        ({"housing": {"part": "CAR-2ND"}}, "not_a_housing"),
        ({"wheel": {"part": "CAR-2ND", "batch": "B9"}}, "no_such_batch"),
        ({"housing": {"part": "CAR-CASE", "backlash_max": 59}}, "limits_reversed"),
    ],
)
def test_a_wrong_member_is_refused(resolved, refused, members, code):
    assert list(refused(resolved, **members)) == [code]


def test_only_current_readings_count(resolved, measure):
    measure(("CAR-2ND", "A", "1", -90), ("CAR-2ND", "A", "2", -100))
    measure(("CAR-2ND", "A", "1", -110), day=2)
    measure(("CAR-2ND", "A", "2", -150), ("CAR-2ND", "A", "3", -150), day=3)
    gearqa.void(gearqa.uploads()[-1]["upload"], "The wrong master")
    assert resolved().measured["wheel"].rack_shift.to_dict() == {"A/1": -110, "A/2": -100}


def test_several_teeth_give_one_value(resolved, write):
    values = {"AHr 1": -90, "AHr 2": -150, "fpbr L1": 4, "fpbr L2": -7, "fpbr R1": 5}
    values |= {"Fβr L1": 1, "Fβr L2": 2, "Fβr L3": 9, "Fβr R1": -5, "Fβr R2": -5, "Fβr R3": -5}
    gearqa.ingest(write("a.csv", gear_csv(values, part="CAR-2ND")))
    [gear] = resolved().measured["wheel"].to_dict("records")
    assert gear == {"rack_shift": -120, "base_pitch": -7, "helix": -5}


def test_a_serial_that_repeats_across_batches_is_two_gears(cli, measure, write):
    measure(*((part, b, "007", -100) for part in ("CAR-PINION", "CAR-2ND") for b in "AB"))
    run = cli("pairing", write("pair.toml", tomli_w.dumps(MEMBERS)), "--format", "csv")
    pairs = list(csv.DictReader(run.out.splitlines()))
    assert {p["pinion"] for p in pairs} == {p["wheel"] for p in pairs} == {"A/007", "B/007"}
    assert [float(p["backlash"]) for p in pairs] == approx([200 * PER_SHIFT] * 2, abs=0.002)
    assert "nominal_housing" in run.err


def test_gears_that_a_person_withheld_are_not_paired(cli, resolved, measure):
    measure(*(("CAR-2ND", batch, n, -100) for batch in "AB" for n in "12"))
    measure(("CAR-2ND", "A", "3", -170), ("CAR-PINION", "P", "1", -100))  # A/3 is rejected
    for batch, decision, *gear in (
        ("A", "scrap", "--serial", "1"),
        ("A", "concession", "--serial", "3"),
        ("A", "release"),
        ("B", "release", "--serial", "1"),
        ("B", "hold"),
        ("B", "release", "--serial", "2"),
    ):
        assert cli("dispose", batch, decision, *gear, "--reason", "Seen").code == 0
    stored = resolved()
    assert (len(stored.measured["wheel"]), list(stored.accepted["wheel"].index)) == (
        5,
        ["A/2", "B/2"],
    )
    assert stored.pairing().warnings[-1].params == {"member": "wheel", "count": 3}


def test_pairing_for_any_housing_moves_the_limits_inwards(cli, measure, write):
    measure(("CAR-PINION", "A", "1", -100), ("CAR-2ND", "A", "1", -100))
    housing = {"housing": {"part": "CAR-CASE", "backlash_max": 150}}
    file = write("pair.toml", tomli_w.dumps(MEMBERS | housing))
    assert len(cli("pairing", file, "--format", "json").json["pairs"]) == 1  # 136.8
    result = cli("pairing", file, "--any-housing", "--format", "json").json
    assert (result["pairs"], result["backlash_max"]) == ([], approx(150 - 30 * PER_SHIFT))
    assert "no mate" in cli("pairing", file, "--any-housing").out


def test_a_parts_file_needs_no_database(cli, write, tmp_path):
    file = write("pair.toml", tomli_w.dumps(MEMBERS))
    result = cli("backlash", file, "--parts", PARTS, "--samples", 100, "--format", "json").json
    assert result["rack_shift"]["min"] == approx(PER_SHIFT * (65 + 80 - 30))
    assert "prediction" not in result and not (tmp_path / "gearqa.duckdb").exists()
    assert "pairing_needs_batches" in cli("pairing", file, "--parts", PARTS).err
