"""The machines' files among the hand-kept cases, and others of each kind."""

import pytest

import gearqa
from acceptance.parts.specification import specify
from tests.ingest.tables.sheets import PARTS, SHEETS, judge, values
from tests.support import problems_of

WK = {"characteristic": "base_tangent_deviation", "holds": "actual", "unit": "mm"}
QIF = """<?xml version="1.0"?>
<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0"><Results>
<MeasurementResults id="2">
<InspectionTraceability><LotNumber>L7</LotNumber></InspectionTraceability>
<CharacteristicMeasurements><DiameterCharacteristicMeasurement id="3">
<CharacteristicItemId>1</CharacteristicItemId><Value>0.035</Value>
</DiameterCharacteristicMeasurement></CharacteristicMeasurements></MeasurementResults>
</Results></QIFDocument>"""


# The span is 41.490, and the file's nominal 41.535.
@pytest.mark.parametrize(
    ("profile", "deviation"),
    [
        (None, -45),
        ({"columns": {"WK": WK}}, -45),
        ({"columns": {"WK": WK | {"nominal": 41.54}}}, -50),
    ],
)
def test_thin_teeth_are_rejected(profile, deviation):
    [gear] = judge("05_thin_teeth.mew", part="AN", profile=profile)
    assert (gear.verdict, values(gear)["base_tangent_deviation"]) == ("rejected", deviation)


def test_a_span_with_no_nominal_holds_its_gear():
    data = (SHEETS / "05_thin_teeth.mew").read_bytes().replace(b"WKT:41.535", b"")
    assert [gear.verdict for gear in judge(data, part="AN")] == ["incomplete"]


def test_the_parts_nominal_outranks_the_files():
    limits = {"base_tangent_deviation": {"nominal": 41.54, "min": -21, "max": 0}}
    part = specify(
        "AN", PARTS["AN"].definition.model_dump(exclude_defaults=True) | {"limits": limits}
    )
    whole = (SHEETS / "05_thin_teeth.mew").read_bytes()
    for data in (whole, whole.replace(b"WKT:41.535", b"")):
        [gear] = judge(data, part="AN", parts={"AN": part})
        assert (gear.verdict, values(gear)["base_tangent_deviation"]) == ("rejected", -50)


def test_an_extra_trace_is_a_section_of_its_tooth():
    read = gearqa.read(SHEETS / "15_extra_trace.mew")
    extra = read.table[read.table.section != ""]
    assert extra[["characteristic", "flank", "tooth"]].to_numpy().tolist() == [["helix", "left", 1]]
    assert not read.warnings


def test_a_suffix_rule_makes_two_files_one_rejected_gear():
    profile = {"serials": ["{serial}-neu*"]}
    [gear] = judge("06_501.mew", "06_501-neu.mew", part="AN", profile=profile)
    assert (gear.serial, gear.verdict) == ("501", "rejected")


def test_qif_names_what_it_cannot_read():
    [plan] = problems_of(gearqa.read, SHEETS / "09_external_plan.qif")
    assert "plan.qif" in plan.text()
    [old] = problems_of(gearqa.read, SHEETS / "14_qif2.qif")
    assert "QIF 2" in old.text()


def test_qifs_lot_number_is_the_batch(write):
    assert gearqa.read(write("a.qif", QIF)).table.batch.tolist() == ["L7"]


def test_unpadded_seconds():
    [time] = gearqa.read(SHEETS / "12_short_seconds.dfq").table.measured_at
    assert str(time) == "2026-02-03 09:15:04"


def test_a_compact_line_inherits_what_it_leaves_out(write):
    lines = [
        "1|0|3.3.26/8:5:3||#B1;2",
        "3;4",
        "5|0|03.03.2026.09:00:00;6",
        "7|0|||#B2;8",
    ]
    compact = "\r\n".join(lines).replace("|", "\x14").replace(";", "\x0f")
    text = f"K0100 2\r\nK1001 DF\r\nK2002/1 a\r\nK2002/2 b\r\n{compact}\r\n"
    table = gearqa.read(write("a.dfq", text)).table
    assert table.batch.tolist() == ["B1"] * 6 + ["B2"] * 2
    assert table.measured_at.dt.strftime("%T").tolist() == ["08:05:03"] * 4 + ["09:00:00"] * 4


def with_limits(**limits):
    own = PARTS["AN"].definition.model_dump(exclude_defaults=True)
    return {"part": "AN", "parts": {"AN": specify("AN", own | {"limits": limits})}}


THIN = (SHEETS / "05_thin_teeth.mew").read_text("latin-1")


def test_a_blank_that_the_drawing_limits_holds_its_gear_until_it_is_measured():
    blank, given = (THIN + f"26740 : Kopf m : {size}\n" for size in ("8999.0", "126.000"))
    own = with_limits(tip_diameter={"min": 125.9, "max": 126, "unit": "mm"})
    assert [x.verdict for x in judge(blank.encode("latin-1"), **with_limits())] == ["accepted"]
    for files, verdict in (
        ([blank], "incomplete"),
        ([THIN + "26780 : Kopf max : 125.950\n"], "incomplete"),
        ([blank, given], "accepted"),
    ):
        assert [x.verdict for x in judge(*(x.encode("latin-1") for x in files), **own)] == [verdict]


def test_a_profiles_nominal_turns_a_size_into_its_deviation():
    data = (THIN + "32810 : MdK : 130.012\n").encode("latin-1")
    entry = {"characteristic": "size_over_balls", "holds": "actual", "nominal": 130}
    own = with_limits(size_over_balls={"min": -20, "max": 20})
    [gear] = judge(data, profile={"columns": {"size_over_balls": entry}}, **own)
    assert (gear.verdict, values(gear)["size_over_balls"]) == ("accepted", 12)
