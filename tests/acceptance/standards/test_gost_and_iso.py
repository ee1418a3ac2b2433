import csv
from decimal import Decimal

import openpyxl
import pypdfium2
import pytest
import tomli_w

import gearqa
from acceptance.parts.specification import specify
from acceptance.standards.gost_10242.cells import table
from acceptance.standards.iso_1328.formulas import at_class
from tests.support import CAR, GOOD, check_of, gear_csv, judge_gear, problems_of

ISO = {"standard": "ISO 1328-1:2013", "accuracy": "6", "module": 3, "teeth": 40, "face_width": 30}
RACK = {
    "standard": "GOST 10242-81",
    "accuracy": "7-C",
    "module": 3.5,
    "length": 160,
    "face_width": 40,
}
PAIR = RACK | {"kind": "pair", "mounting_size": 450}
MESHED = PAIR | {"pinion_teeth": 20, "pinion_tangential_composite_total": 47}


def limit(part, key, **keys):
    found = specify("P", part | keys).limit_for(key)
    return found and tuple(found.to_dict()[name] for name in ("min", "max", "unconfirmed"))


def test_iso_check_values():
    assert [limit(ISO, key)[1] for key in ("single_pitch", "cumulative_pitch", "profile")] == [
        9,
        29,
        12,
    ]
    assert limit(ISO, "runout", accuracy="8", module=2.54, teeth=32)[1] == 48
    assert [str(at_class(value, 5)) for value in (4.95, 7.25, 10.5)] == ["5.0", "7.5", "11"]


def test_iso_radial_bands():
    part = {"standard": "ISO 1328-2:1997", "radial_accuracy": 5, "module": 2.5, "teeth": 50}
    # m = √(1.5·2.5) and d = √(50·125): 6.197 + 8.980 + 6.4. One tooth more: d = √(125·280).
    assert limit(part, "radial_composite_total")[1] == 22
    assert limit(part, "radial_composite_total", teeth=51)[1] == 26
    assert limit(part, "radial_composite_tooth")[1] == 6.5  # 5.732 + 0.089 + 0.8


def test_one_tooth_over_is_allowed_by_ost_and_rejected_by_iso():
    # ISO class 5 for this gear: √(5.937² + 6.542²) = 8.83, so 9, as in OST.
    iso = {key: CAR[key] for key in ("module", "teeth", "helix_angle", "face_width")}
    values = GOOD | {"Fβr L1": 10, "fptr": 3, "Fpr": 9} | {f"ffr L{n}": 4 for n in (1, 2, 3)}
    by_ost, by_iso = judge_gear(values), judge_gear(values, ISO | iso | {"accuracy": "5"})
    assert check_of(by_ost, "helix").limit.max == check_of(by_iso, "helix").limit.max
    assert (by_ost.verdict, by_iso.verdict, by_iso.achieved_degree) == ("accepted", "rejected", 6)
    two_teeth = judge_gear(values | {"Fβr L3": ""}, ISO)
    assert (two_teeth.verdict, two_teeth.achieved_degree) == ("incomplete", None)


@pytest.mark.parametrize(
    ("part", "key", "keys", "expected"),
    [
        (RACK, "tangential_composite_total", {}, (None, 73, False)),  # 55 + 18
        (RACK, "tangential_composite_total", {"length": 160.1}, (None, 93, True)),
        (RACK, "single_pitch", {"module": 1}, (-14, 14, False)),
        (RACK, "single_pitch", {"module": 3.51}, (-20, 20, False)),
        (RACK, "helix", {"face_width": 40.1}, (None, 16, False)),
        (RACK, "runout", {}, None),
        (RACK, "rack_shift", {}, (-170, -80, False)),
        (RACK, "tooth_thickness", {"accuracy": "9–8–8–Ва"}, (-250, -100, False)),  # Cyrillic
        (PAIR, "backlash", {}, (155, None, False)),
        (PAIR, "backlash", {"accuracy": "7-Ca/V-123"}, (123, None, True)),
        (PAIR, "backlash", {"accuracy": "7-Ca/V-130"}, (130, None, True)),
        (PAIR, "backlash", {"accuracy": "7-Ca/V-100"}, (123, None, True)),
        (PAIR, "backlash", {"accuracy": "7-H/III"}, (0, None, False)),  # 0 − 0.68 (48 − 32)
        (PAIR, "backlash", {"mounting_size": 400}, (140, None, False)),
        (RACK, "backlash", {"mounting_size": 400.1}, (155, None, False)),
        (PAIR, "axis_inclination", {}, (-11, 11, False)),
        (PAIR, "axis_skew", {}, (-6, 6, False)),
        (RACK, "contact_length", {"accuracy": "8-C"}, (40, None, True)),
        (RACK, "rack_shift", {"accuracy": "6-Ен"}, (-75, -30, False)),  # Cyrillic
        (PAIR, "centre_distance_deviation", {}, (-78, 78, True)),
        (PAIR, "centre_distance_deviation", {"limits": {"far": {"max": 78}}}, (-78, 78, False)),
        (PAIR, "tangential_composite_tooth", {"pinion_single_pitch": 12}, (None, 26, False)),
        (
            PAIR,
            "tangential_composite_total",
            {"teeth": 15, "pinion_teeth": 20, "pinion_tangential_composite_total": 47},
            (None, 72, False),  # 0.60 · (47 + 73)
        ),
    ],
)
def test_gost_limits(part, key, keys, expected):
    assert limit(part, key, **keys) == expected


def test_any_one_complex_of_a_rack_will_do():
    by_pitch = {"Fpr": 55, "Fpgr": -45, "fptr": 14, "ffr": 18, "Fβr": 11}
    assert judge_gear(by_pitch, RACK).verdict == "accepted"
    assert judge_gear({"F″ir": 50, "f″ir": 19, "Fβr": -11}, RACK).verdict == "accepted"
    assert judge_gear(by_pitch | {"ffr": ""}, RACK).verdict == "incomplete"
    assert judge_gear({"Frr": 9, "f″ir": 19, "Fβr": 5}, RACK).verdict == "incomplete"
    assert "unconfirmed" in judge_gear(by_pitch, RACK | {"length": 200}).remarks()[0]


@pytest.mark.parametrize(
    "name",
    [
        "06_cumulative_pitch",
        "07_kinematic",
        "09_smoothness",
        "10_contact",
        "11_backlash",
        "12_least_rack_shift",
        "13_rack_shift_tolerance",
        "14_least_thinning",
        "15_thinning_tolerance",
    ],
)
def test_gost_tolerances_grow_with_size(name):
    for row in table(name):
        values = [
            Decimal(text.rstrip("?")) for key, text in row.items() if text and key[-1].isdigit()
        ]
        assert len(values) > 2 and values == sorted(values)


@pytest.mark.parametrize(
    ("part", "named"),
    [
        (ISO | {"accuracy": "12"}, "accuracy"),
        (ISO | {"teeth": 4}, "teeth"),
        (ISO | {"helix_angle": 46}, "helix_angle"),
        (ISO | {"radial_accuracy": 3}, "radial_accuracy"),
        (RACK | {"module": 41}, "module"),
        (RACK | {"accuracy": "13-C"}, "accuracy"),
        (RACK | {"accuracy": "7-F"}, "accuracy"),
        (PAIR | {"mounting_size": 2001}, "mounting_size"),
        (RACK | {"pinion_single_pitch": 12}, "pinion_single_pitch"),
        (MESHED, "teeth is missing"),
        (MESHED | {"teeth": 71}, "teeth 71"),
        (MESHED | {"teeth": 5}, "teeth 5"),
        (MESHED | {"teeth": 15, "accuracy": "8-C"}, "pinion_tangential_composite_total"),
    ],
)
def test_out_of_range_is_refused_by_name(part, named):
    assert named in problems_of(specify, "P", part)[0].message()


def test_comparison(cli, db, write):
    gearqa.ingest(write("a.csv", gear_csv(GOOD)), db=db)
    ost, flank, radial, _ = cli("compare", "B1", "--format", "json").json["standards"]
    assert ost["overall"] == "7-6-5"  # 52 ≤ 56 and 21 ≤ 24; 15 ≤ 16; 7 ≤ 7
    assert (flank["overall"], flank["by_characteristic"]) == (None, {"helix": 5})
    assert radial["overall"] == "8"  # grade 7 allows 43 and 13; grade 8 allows 61 and 19


@pytest.mark.parametrize(
    ("part", "codes"),
    [
        (PAIR | {"accuracy": "7-Ca/V-123"}, []),
        (PAIR | {"accuracy": "7-Ca/V-130"}, ["gost.other_backlash"]),
        (PAIR | {"accuracy": "7-H/III"}, ["gost.no_backlash_left"]),
        (RACK | {"accuracy": "8-H"}, ["gost.no_backlash_cell"] * 2),
    ],
)
def test_gost_warnings(part, codes):
    assert [warning.code for warning in specify("P", part).warnings] == codes


def test_a_drawing_limit_makes_no_complex_that_the_degree_lacks():
    values, drawing = {"Frr": 9, "f″ir": 19, "Fβr": 5}, {"limits": {"runout": {"max": 30}}}
    assert judge_gear(values, RACK | drawing).verdict == "incomplete"
    assert judge_gear(values, RACK | drawing | {"accuracy": "8-7-7-C"}).verdict == "accepted"


@pytest.mark.parametrize(
    ("shift", "thickness"),
    [
        ("12_least_rack_shift", "14_least_thinning"),
        ("13_rack_shift_tolerance", "15_thinning_tolerance"),
    ],
)
def test_gost_thinning_is_the_rack_shift_times_2_tan_20(shift, thickness):
    ratios = [
        float(thin[key].rstrip("?")) / float(text.rstrip("?"))
        for row, thin in zip(table(shift), table(thickness), strict=True)
        for key, text in row.items()
        if text and key.startswith("module")
    ]
    # Both are rounded to preferred numbers.
    assert len(ratios) > 100 and ratios == pytest.approx([0.728] * len(ratios), rel=0.1)


@pytest.mark.parametrize("part", [RACK, PAIR, ISO | {"radial_accuracy": 8}])
def test_a_coarser_degree_never_allows_less(part):
    graded = [each for each in specify("P", part).limits if each.degrees]
    assert len(graded) >= 4
    for each in graded:
        room = [degree.max or -degree.min for degree in each.degrees]
        assert room == sorted(set(room)), each.characteristic


def test_an_unconfirmed_limit_is_marked_in_commands_and_reports(cli, write, tmp_path):
    cli("parts", "add", write("p.toml", "[parts.CAR]\n" + tomli_w.dumps(RACK | {"length": 200})))
    file = write("a.csv", gear_csv({"Fpr": 55, "Fpgr": 45, "f″ir": 14, "Fβr": 11}))
    cli("ingest", file)
    for command in (["check", file], ["verdicts"]):
        [gear] = cli(*command, "--format", "json").json["gears"]
        marked = [check["characteristic"] for check in gear["checks"] if check["unconfirmed"]]
        assert (gear["verdict"], marked) == ("accepted", ["cumulative_pitch"])
        assert all("unconfirmed" in cli(*command, "--format", f).out for f in ("table", "csv"))
    rows = csv.DictReader(cli("tolerances", "CAR", "--format", "csv").out.splitlines())
    marked = [row["characteristic"] for row in rows if row["unconfirmed"] == "yes"]
    assert marked == ["tangential_composite_total", "cumulative_pitch"]
    cli("report", "B1", "-o", "r.pdf")
    cli("report", "B1", "-o", "r.xlsx")
    first_page = pypdfium2.PdfDocument(tmp_path / "r.pdf")[0].get_textpage().get_text_range()
    cells = [str(list(sheet.values)) for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx")]
    assert "unconfirmed" in first_page and "unconfirmed" in "".join(cells)


OLD_ISO = ISO | {"standard": "ISO 1328-1:1995"}


@pytest.mark.parametrize("name", ["ISO 1328-1:1995", "GB/T 10095.1-2008", "JIS B 1702-1:1998"])
def test_iso_1995_check_values(name):
    part = OLD_ISO | {"standard": name, "module": 45, "teeth": 19}  # d = 855
    assert [limit(part, key)[1] for key in ("single_pitch", "cumulative_pitch")] == [33, 81]


def test_iso_1995_band_edges():
    part = OLD_ISO | {"accuracy": "5", "module": 2, "teeth": 25, "face_width": 20}
    # 0.3 m + 1.25 √d + 7, with m = √(0.5·2) and d = √(20·50); then d = √(50·125).
    assert [limit(part, "cumulative_pitch", teeth=z)[1] for z in (25, 26)] == [14, 18]
    # 3.2 √m + 0.22 √d + 0.7 = 5.14; with m = √(2·3.5) it is 7.14.
    assert [limit(part, "profile", module=m, teeth=20)[1] for m in (2, 2.25)] == [5, 7]
    # 0.1 √d + 0.63 √b + 4.2 = 7.13 with b = √(10·20), and 8.11 with b = √(20·40).
    assert [limit(part, "helix", face_width=b)[1] for b in (20, 20.5)] == [7, 8]
    assert limit(part, "cumulative_pitch", accuracy="0")[1] == 2.5  # 14.33 / √2⁵


@pytest.mark.parametrize(
    "keys",
    [{"module": 0.4}, {"module": 71}, {"face_width": 3}, {"teeth": 3400}, {"accuracy": "13"}],
)
def test_iso_1995_refuses_what_it_does_not_cover(keys):
    assert len(problems_of(specify, "P", OLD_ISO | keys)) == 1


def test_iso_1995_is_compared(cli, db, write):
    gearqa.ingest(write("a.csv", gear_csv(GOOD | {"Fβr L3": 8})), db=db)
    *_, old = cli("compare", "B1", "--format", "json").json["standards"]
    # d = √(50·125), b = √(10·20): grade 5 allows 7.46, so 7.5, and grade 6 allows 11.
    assert (old["standard"], old["by_characteristic"]) == ("ISO 1328-1:1995", {"helix": 6})
