"""Machine formats: small synthetic files, and other people's real ones where they are at hand."""

import os
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gearqa
from ingest.source import SourceFile, bundle
from ingest.validation.clean_file import clean_file
from tests.support import pdf_pages, problems_of

MEW = """HEADER KS.MW.FILE
UNDEFINED -2147483.648
 2 :Datum.: 04.03.26
 3 :Zeit..: 08:00:05 / 08:10:00
 6 :Zeichnungsnr: CAR
 7 :Nr: 007
 22 :Zähnezahl z: 31 Außenverzahnung
10411 : Fb links 1 : 3.5
10412 : Fb links 11 : -9999.0
10421 : Fb rechts 1 : 4.0
10430 : Fb m links : 3.5
34910 : WKmin : 16.805
35210 : WKmax : 16.827
"""
DFQ = (
    "K0100 2\nK1001 CAR\nK2002/1 Total\nK2009/1 670\nK2002/2 Tooth thickness\nK2101/2 3.927\n"
    "K2142/0 mm\n"
    "5,2E-0002\x140\x1403/04/2026/08:00:00\x14\x14#B1\x0f3.842\nK0014/0 007\n"
    "0\x14255\x1404.03.2026/09:00:00\x14\x14#B1\x0f3.850\nK0014/0 008\n"
)
CHR = "planid\tpartnb\tid\tactual\tnominal\tuppertol\tlowertol\n"
CHR += "CAR\t3\tbore\t35.02\t35\t0.015\t-0.01\nEND\n"
HDR = "planid\tpartnb\tdate\ttime\tpartsn\tlotid\tlengthunit\n"
HDR += "CAR\t3\t2026-3-4\t1:23:41 PM\t007\tB1\tmm\n"
QIF = """<?xml version="1.0"?><QIFDocument xmlns="http://qifstandards.org/xsd/qif3">
<FileUnits><PrimaryUnits><LinearUnit><UnitName>inch</UnitName></LinearUnit></PrimaryUnits></FileUnits>
<DiameterCharacteristicItem id="1"><Name>bore</Name></DiameterCharacteristicItem>
<Results><MeasurementResults><CharacteristicMeasurements><DiameterCharacteristicMeasurement>
<CharacteristicItemId>1</CharacteristicItemId><Value>1.378</Value>
</DiameterCharacteristicMeasurement></CharacteristicMeasurements></MeasurementResults></Results>
</QIFDocument>"""


def rows(file, *columns):
    table = gearqa.read(file).table.astype({"measured_at": "str"})
    return [tuple(row) for row in table[list(columns)].itertuples(index=False)]


def test_klingelnberg(write, db):
    file = write("result", MEW)
    assert rows(file, "serial", "measured_at", "characteristic", "flank", "value") == [
        ("007", "2026-03-04 08:00:05", "helix", "left", 3.5),
        ("007", "2026-03-04 08:00:05", "helix", "right", 4),
        ("007", "2026-03-04 08:00:05", "base_tangent_variation", "", 22),
    ]
    verdicts = gearqa.check(file, None, gearqa.ReadOptions(batch="B"), db=db)
    [blank] = verdicts.warnings
    assert (blank.code, blank.params) == (
        "formats.no_value",
        {"names": "helix, base_tangent_deviation"},
    )
    [geometry] = [each for each in verdicts.questions if each.kind == "other_geometry"]
    assert "z = 31, but part CAR has z = 29" in geometry.text()
    assert problems_of(gearqa.read, write("cut", MEW[:-5]))[0].line == 13


def test_qdas_as_one_file_or_two(write):
    description, mark, values = DFQ.partition("5,2E")
    write("a.dfd", description)
    for file in (write("a.dfq", DFQ), write("a.DFX", mark + values)):
        assert rows(file, "batch", "serial", "measured_at", "characteristic", "value") == [
            ("B1", "007", "2026-03-04 08:00:00", "radial_composite_total", 52),
            ("B1", "007", "2026-03-04 08:00:00", "tooth_thickness", -85),
            ("B1", "008", "2026-03-04 09:00:00", "tooth_thickness", -77),
        ]
    assert (
        problems_of(gearqa.read, write("alone.dfx", mark + values))[0].code == "formats.needs_dfd"
    )


def test_calypso_is_drafted_and_then_judged_by_the_parts_limits(cli, write):
    file, _ = write("p_3_chr.txt", CHR), write("p_3_hdr.txt", HDR)
    assert rows(file, "serial", "measured_at", "value") == [("007", "2026-03-04 13:23:41", 35.02)]
    draft = cli("parts", "draft", file).out
    assert tomllib.loads(draft)["parts"]["CAR"]["limits"]["bore"]["max"] == 35.015
    assert "rejected" in cli("check", file, "--parts", write("parts.toml", draft)).out
    assert problems_of(gearqa.read, write("cut.txt", CHR[:-4]))[0].code == "formats.no_end"
    write("p_3_hdr.txt", "planid\tpartnb\tcontrollertyp\nCAR\t3\tSimulation\n")
    assert problems_of(gearqa.read, file)[0].code == "formats.simulation"


def test_qif(write):
    assert rows(write("a.qif", QIF), "characteristic", "value", "unit") == [("bore", 1.378, "in")]
    entity = QIF.replace("<QIFDocument", '<!DOCTYPE a [<!ENTITY b "c">]><QIFDocument')
    assert problems_of(gearqa.read, write("b.qif", entity))[0].code == "formats.xml_entities"


@pytest.mark.parametrize(("head", "megabytes"), [("part,batch\n", 2000), (DFQ, 100), (QIF, 100)])
def test_a_file_too_large_is_refused_unread(write, monkeypatch, head, megabytes):
    file = write("large", head)
    os.truncate(file, megabytes * 2**20 + 1)
    monkeypatch.setattr("ingest.source.read_bytes", lambda path: pytest.fail("it was read"))
    [problem] = problems_of(SourceFile.load, file)
    assert (problem.code, problem.params) == ("formats.too_large", {"megabytes": megabytes})


def test_a_pair_is_one_upload_whichever_is_named(cli, db, write):
    description, mark, values = DFQ.partition("5,2E")
    files = write("a.dfd", description), write("A.DFX", mark + values)
    assert [gearqa.ingest(file, db=db).duplicate for file in files] == [False, True]
    dropped = [SourceFile(file.name, file.read_bytes()) for file in files]
    other = SourceFile("b.dfd", b"")
    assert bundle([*dropped, other]) == [SourceFile.load(files[0]), other]


@settings(max_examples=300)
@given(st.sampled_from([MEW, DFQ, CHR, QIF]), st.data())
def test_garbled_input_ends_in_readings_or_coded_problems(text, data):
    whole = text.encode()
    start = data.draw(st.integers(0, len(whole)))
    stop = data.draw(st.sampled_from([start, start + 1, start + 30, len(whole)]))
    garbled = whole[:start] + data.draw(st.binary(max_size=3)) + whole[stop:]
    try:
        assert len(clean_file(SourceFile("f", garbled), gearqa.ReadOptions(), None).readings)
    except gearqa.InputError as error:
        assert all(problem.text("ru") for problem in error.problems)


def test_the_real_klingelnberg_pinion(shared, cli, write):
    file = shared / "formats" / "klingelnberg" / "pinion_95911-neu.mew"
    table = gearqa.read(file).table
    helix = table[(table.characteristic == "helix") & (table.flank == "left")]
    assert dict(zip(helix.tooth, helix.value, strict=True)) == {1: 3.6, 18: 3.2, 35: 1.3}
    assert table[table.characteristic == "runout"].value.tolist() == [11.8]
    assert set(table.measured_at.astype("str")) == {"2025-10-13 08:21:31"}
    draft = cli("parts", "draft", file).out + 'standard = "OST 37.001.038-72"\naccuracy = "7-6-6"\n'
    run = cli("check", file, "--batch", "B", "--parts", write("p.toml", draft), "--format", "json")
    [gear] = run.json["gears"]
    assert gear["missing"] == ["radial_composite_total", "radial_composite_tooth"]

    iso = draft.replace("OST 37.001.038-72", "ISO 1328-1:2013").replace("7-6-6", "6")
    [gear] = gearqa.check(file, write("p.toml", iso), gearqa.ReadOptions(batch="B"))
    # Its worst is a profile slope of 7.0: class 6 allows 4.451·√2 → 6.5, and class 7 allows 9.
    assert (gear.verdict, gear.achieved_degree) == ("rejected", 7)

    cli("parts", "add", write("p.toml", iso.replace('accuracy = "6"', 'accuracy = "7"')))
    cli("ingest", file, "--batch", "B")
    cli("report", "B", "-o", "report.pdf")
    assert "BATCH ACCEPTED" in pdf_pages("report.pdf")[0]


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("qdas/testmeasures.dfq", 10, 249.96),
        ("qdas/2604020002.dfd", 4, 25.3),
        ("qdas/basicDfq_threeParts_differentNumberOfCharacteristics.dfq", 26, 1.6),
        ("qif/QIF_Results_Sample.QIF", 13, -0.020324),
    ],
)
def test_real_files(shared, name, count, first):
    values = gearqa.read(shared / "formats" / name).table.value
    assert (len(values), values[0]) == (count, first)


def test_the_real_calypso_file(shared):
    [file] = (shared / "formats" / "calypso").iterdir()
    values = gearqa.read(file).table.value
    assert (len(values), values[0]) == (
        len(file.read_bytes().splitlines()) - 2,
        pytest.approx(8.9973025),
    )


@pytest.mark.parametrize("pattern", ["qdas/attributive*", "qif/mitutoyo*"])
def test_real_files_that_hold_no_values_say_so(shared, pattern):
    [file] = (shared / "formats").glob(pattern)
    assert problems_of(gearqa.read, file)[0].code == "formats.only_attributes"


@pytest.mark.parametrize(
    ("pattern", "verdicts"),
    [
        ("calypso/*", ["rejected"]),  # Distanz Z 8mm is 9.215, for 8 ± 0.1
        ("qif/QIF_*", ["rejected"]),  # the file's own status is FAIL
        ("qdas/*.dfd", ["accepted"] * 2),  # 18.7 to 28.1 N, for 5 to 80
    ],
)
def test_real_files_are_judged_by_their_own_drafts(shared, write, pattern, verdicts):
    [file] = (shared / "formats").glob(pattern)
    parts = write("parts.toml", gearqa.draft_parts(file))
    options = gearqa.ReadOptions(batch=None if file.suffix == ".dfd" else "B")
    assert [gear.verdict for gear in gearqa.check(file, parts, options)] == verdicts
