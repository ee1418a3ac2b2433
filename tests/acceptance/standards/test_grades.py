"""The degree or class of a whole gear, under its own standard and under the others."""

import pytest
import tomli_w

import gearqa
from acceptance.parts.specification import specify
from acceptance.standards import find_standard
from tests.support import CAR, COMPOSITE, GOOD, gear_csv, judge_gear

# Class 6 allows fp 9, Fp 29, Fα 12 and Fβ 14; class 5 allows 6.5, 20, 8.5 and 9.5.
ISO = {"standard": "ISO 1328-1:2013", "accuracy": "6", "module": 3, "teeth": 40, "face_width": 30}
FLANK = {"fptr": 9, "Fpr": 20} | {f"{key} L{n}": 8 for key in ("ffr", "Fβr") for n in (1, 2, 3)}
# m = √10 and d = √6250: grade 7 allows 51 and 20, grade 8 allows 72 and 29.
RADIAL = {"F″ir": 60, "f″ir": 20}
RACK = {"standard": "GOST 10242-81", "module": 2, "length": 160, "face_width": 40}


def grades(values, part=CAR):
    gear = judge_gear(values, part).to_dict()
    return gear["achieved_degree"], gear["achieved_degrees"]


def test_each_norm_has_its_degree():
    # 52 ≤ 56 and 21 ≤ 24; 15 ≤ 16; 7 ≤ 7.
    assert grades(GOOD) == (7, {"kinematic": 7, "smoothness": 6, "contact": 5})


def test_the_two_parts_of_iso_are_two_scales():
    both = ISO | {"radial_accuracy": 8}
    assert grades(FLANK | RADIAL, both) == (6, {"flank": 6, "radial": 8})
    alone = {"standard": "ISO 1328-2", "radial_accuracy": 8, "module": 3, "teeth": 40}
    assert grades(RADIAL, alone) == (8, {"radial": 8})
    assert grades(FLANK, both) == (None, {})


@pytest.mark.parametrize(
    ("values", "part"),
    [
        (COMPOSITE | {"F″ir": 75}, CAR),  # rejected, and the contact is unmeasured as well
        (GOOD | {"Fβr L3": ""}, CAR),
        (GOOD | {"Fβr R1": 5}, CAR),  # the other flank is begun
        (GOOD, CAR | {"require": ["runout"]}),
    ],
)
def test_an_unfinished_gear_claims_nothing(values, part):
    assert grades(values, part) == (None, {})


def test_a_drawing_limit_changes_the_verdict_and_not_the_degree():
    part = CAR | {"limits": {"radial_composite_total": {"max": 50}}}
    assert (judge_gear(GOOD, part).verdict, grades(GOOD, part)) == ("rejected", grades(GOOD))


@pytest.mark.parametrize(
    "part",
    [
        CAR | {"crowned": True, "modified_profile": True},
        ISO | {"radial_accuracy": 8},
        RACK | {"accuracy": "7-C", "mounting_size": 70},
        RACK | {"accuracy": "8-C"},
    ],
)
def test_every_graded_limit_belongs_to_one_norm(part):
    norms = find_standard(part["standard"]).graded_norms
    for limit in specify("P", part).limits:
        owners = [norm for norm in norms if limit.characteristic in norm.characteristics]
        assert len(owners) == 1 or not limit.degrees, limit.characteristic


def test_no_degree_allows_a_pattern_defect():
    degree, by_norm = grades(GOOD | {"contact_defect": "edge"})
    assert (degree, by_norm["contact"], by_norm["kinematic"]) == (None, None, 7)
    assert grades(GOOD | {"contact_defect": "none"})[0] == 7


def test_a_degree_that_asks_for_more_than_was_measured_is_not_claimed():
    # F″i would meet 7, which asks for Vw too; fpt would meet 5, which asks for the profile.
    assert grades(GOOD | {"Vwr": ""}, CAR | {"accuracy": "10-8-7"})[1]["kinematic"] == 9
    by_pitch = {"F″ir": 22, "fptr": 6, "Fβr": 7}
    assert grades(by_pitch, RACK | {"accuracy": "8-C"})[1]["smoothness"] == 8
    assert grades(by_pitch | {"ffr": 7}, RACK | {"accuracy": "7-C"})[1]["smoothness"] == 5


@pytest.fixture
def compared(cli, db, write):
    def compare(*gears, flags=()):
        for serial, values in enumerate(gears, 1):
            gearqa.ingest(write(f"{serial}.csv", gear_csv(values, serial=serial)), db=db)
        return cli("compare", "B1", *flags, "--format", "json").json["standards"]

    return compare


def test_a_batch_takes_its_coarsest_gear_in_each_norm(compared):
    gears = GOOD | {"F″ir": 70}, GOOD | {"f″ir": 22}
    assert compared(*gears)[0]["overall"] == "8-7-5"
    assert compared(flags=("--serial", "2"))[0]["overall"] == "7-7-5"


def test_one_unfinished_gear_leaves_a_batch_ungraded(compared, cli):
    ost, _, radial, _ = compared(GOOD, GOOD | {"Fβr L3": ""})
    assert (ost["overall"], ost["gears"], ost["graded"], ost["missing"]) == (None, 2, 1, ["helix"])
    assert radial["overall"] == "8"
    assert "Fβr" in cli("compare", "B1", "--lang", "ru").out


@pytest.mark.parametrize("variation", ["", 31])  # degree 8 allows 30
def test_ost_grades_from_9_without_the_base_tangent(compared, variation):
    ost = compared(GOOD, GOOD | {"Vwr": variation})[0]
    assert ost["overall"] == "9-6-5"
    assert ost["by_characteristic"]["base_tangent_variation"] == (None if variation else 7)


def define(cli, write, keys):
    assert cli("parts", "add", write("p.toml", "[parts.CAR]\n" + tomli_w.dumps(keys))).code == 0


def test_an_ost_gear_keeps_its_corrections(compared, cli, write):
    # 56 · sin 20° / sin 25° = 45.3 and 70 → 56.7; 16 → 12.9 and 22 → 17.8.
    define(cli, write, CAR | {"measuring_pressure_angle": 25})
    assert compared(GOOD)[0]["overall"] == "8-7-5"


def test_a_standard_that_does_not_cover_the_gear_says_why(compared, cli, write):
    define(cli, write, ISO | {"module": 12})
    ost, flank, *_ = compared(FLANK)
    assert ost["overall"] is None and "module 12" in ost["outside"][0]
    assert flank["overall"] == "5"  # fp: 0.48 + 4.8 + 5 → 10 at class 5, and 7.5 at class 4


def test_what_cannot_be_compared_is_refused(cli, write):
    define(cli, write, RACK | {"accuracy": "7-C"})
    cli("ingest", write("a.csv", gear_csv({"F″ir": 40})))
    assert "parts.not_gears" in cli("compare", "B1").err
    assert "no_such_gear" in cli("compare", "B1", "--serial", "9").err
    assert cli("compare", "B9").code == 2
