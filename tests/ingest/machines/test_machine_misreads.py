"""Synthetic machine files that could be misread without a sign."""

import tomllib

import pytest

import gearqa
from tests.support import problems_of

ONE = "K1001 CAR\nK2002/1 a\n"
TWO = ONE + "K2002/2 b\n"
MEW = "HEADER KS.MW.FILE\n 2 :Datum: 04.03.26\n 6 :Zeichnungsnr: CAR\n 7 :Nr: 007\n"
TEETH = "10411 : Fb links 1 : 3.5\n10421 : Fb rechts 1 : 4.25\n10430 : Fb m links : 3.5\n"


@pytest.fixture
def read(write):
    def columns_of(text, *columns, **options):
        table = gearqa.read(write("file", text), gearqa.ReadOptions(**options)).table
        return list(table[list(columns)].astype(object).fillna(0).itertuples(False, None))

    return columns_of


@pytest.fixture
def pieces(read):
    """The values of each gear."""

    def values_of(text):
        gears = {}
        for part, serial, value in read(text, "part", "serial", "value"):
            gears.setdefault((part, serial), []).append(value)
        return sorted(gears.values())

    return values_of


def calypso(*rows):
    lines = ("\t".join(map(str, ("CAR", 3, *row))) for row in rows)
    return "\n".join(["planid\tpartnb\tid\tactual\tnominal\tuppertol\tunit", *lines, "END\n"])


def qif(kind, name, *values):
    measured = "".join(
        f"\n<{kind}CharacteristicMeasurement><CharacteristicItemId>1</CharacteristicItemId>"
        f'<Value linearUnit="mm">{value}</Value></{kind}CharacteristicMeasurement>'
        for value in values
    )
    return (
        f'<QIFDocument><Item id="1"><Name>{name}</Name></Item><Results><MeasurementResults>'
        f"<CharacteristicMeasurements>{measured}</CharacteristicMeasurements>"
        "</MeasurementResults></Results></QIFDocument>"
    )


def test_a_nominal_is_taken_only_from_a_size(read):
    text = calypso(("Frr", 0.06, 0.04, 0, "mm"), ("Ecr", 3.842, 3.927, 0, "mm"))
    assert read(text, "value") == [(60,), (-85,)]
    assert read("K2002/1 Ecr\nK2101/1 -80\nK0001/1 -85\n", "value") == [(-85,)]


@pytest.mark.parametrize(
    ("text", "characteristic"),
    [
        (calypso(("Profile", 0.012, 0, 0.1, "mm")), "Profile (feature)"),
        (calypso(("Rundlauf 2", 0.012, 0, 0.1, "mm")), "Rundlauf 2 (feature)"),
        (calypso(("Profile L1", 0.012, 0, 0.1, "mm")), "profile"),
        (qif("SurfaceProfile", "Profile left", 0.012), "Profile left (feature)"),
        (qif("Position", "Fx", 0.012), "Fx (feature)"),
        (qif("CircularRunout", "Frr", 0.012), "runout"),
        ("K2002/1 Runout\nK0001/1 12\n", "Runout (feature)"),
        ("K2002/1 Runout\nK2009/1 660\nK0001/1 12\n", "runout"),
    ],
)
def test_a_namesake_is_not_a_gear_characteristic(write, text, characteristic):
    readings = gearqa.read(write("file", text))
    assert readings.table.characteristic.tolist() == [characteristic]
    warned = "formats.namesakes" in [warning.code for warning in readings.warnings]
    assert warned == characteristic.endswith("(feature)")


@pytest.mark.parametrize("name", ["Runout", "Runout (feature)"])
def test_a_profile_settles_a_namesake_for_reading_and_drafting(write, db, name):
    file = write("file", calypso(("Runout", 0.012, 0, 0.03, "mm")))
    gearqa.add_profile(
        write("p.toml", f'headings = ["{name}"]\ncolumns = {{"{name}" = "runout"}}'), db=db
    )
    readings = gearqa.read(file, db=db)
    assert readings.table.characteristic.tolist() == ["runout"]
    assert "formats.namesakes" not in [warning.code for warning in readings.warnings]
    draft = tomllib.loads(gearqa.draft_parts(file, db=db))
    assert draft["parts"]["CAR"]["limits"] == {"runout": {"max": 0.03, "unit": "mm"}}


def test_one_name_is_positions_or_different_features(read):
    holes = calypso(("d", 8.1, 8, 0.2, "mm"), ("d", 8.3, 8, 0.2, "mm"), ("d", 35, 35, 0.1, "mm"))
    assert read(holes, "characteristic", "tooth") == [("d #1", 1), ("d #1", 2), ("d #2", 0)]
    assert read(qif("Diameter", "d", 8.1, 8.3), "tooth") == [(1,), (2,)]
    # The second hole, measured a little later, is no re-measurement of the first.
    text = ONE + "K2002/2 a\n9\x140\x1404.03.2026/08:00:00\x0f8\x140\x1404.03.2026/08:00:14\n"
    assert read(text, "characteristic", "tooth") == [("a", 1), ("a", 2)]


def test_one_serial_at_a_later_time_is_a_remeasurement(read):
    runs = (f"K0001/1 {n}\nK0004/1 04.03.2026/0{n}:00:00\nK0014/1 007\n" for n in (8, 9))
    assert read(ONE + "".join(runs), "serial", "tooth") == [("007", 0), ("007", 0)]


def test_a_serial_for_all_reaches_only_its_own_piece(read):
    after = "K0001/1 1\nK0001/2 2\nK0014/0 007\nK0001/1 3\nK0014/0 008\n"
    before = "K0014/0 007\nK0001/1 1\nK0001/2 2\nK0014/0 008\nK0001/1 3\n"
    for values in (after, before):
        assert read(TWO + values, "serial", "value") == [("007", 1), ("007", 2), ("008", 3)]


def test_pieces_without_serials_do_not_merge(pieces):
    assert pieces(TWO + "1\x0f2\n3\x0f4\n") == [[1, 2], [3, 4]]
    assert pieces(TWO + "K0001/1 1\nK0001/1 3\nK0001/2 2\nK0001/2 4\n") == [[1, 2], [3, 4]]
    # b was measured on only one of the two pieces.
    assert pieces(TWO + "K0001/1 1\nK0001/1 3\nK0001/2 4\n") == [[1], [3], [4]]
    timed = "".join(
        f"K0001/{i} {value}\nK0004/{i} 04.03.2026/{hour}:00:00\n"
        for i, value, hour in ((1, 1, 10), (1, 3, 11), (2, 4, 11))
    )
    assert pieces(TWO + timed) == [[1], [3, 4]]
    assert pieces(TWO + "1\x0f2\nK1001/2 TRUCK\nK2002/3 c\n5\n") == [[1, 2], [5]]


def test_a_run_number_is_no_serial(read, write):
    first, second = (calypso(("bore", size, 35, 0.1, "mm")) for size in (35.2, 35.0))
    assert read(first, "serial") != read(second, "serial")
    profile = write("p.toml", 'file_name = "{serial}"')
    assert read(first, "serial", profile=str(profile)) == [("file",)]
    assert read(first, "serial", serial="007") == [("007",)]


@pytest.mark.parametrize("attribute", [129, 255, 256, 290])
def test_an_invalid_value_leaves_its_gear_incomplete(write, attribute):
    text = ONE + f"K2142/1 mm\n1\nK0014 007\n0\x14{attribute}\nK0014 008\n"
    parts = write("p.toml", 'parts.CAR.limits.a = {max = 2, unit = "mm"}')
    gears = gearqa.check(write("file", text), parts, gearqa.ReadOptions(batch="B"))
    assert [(g.serial, g.verdict) for g in gears] == [("007", "accepted"), ("008", "incomplete")]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (TWO + "1.5\x0f12", "no_line_end"),
        (TWO + "1.5\x0f0\x1425", "no_line_end"),
        (ONE + "K0001/1 1.5\nK0014/1 00", "no_line_end"),
        (ONE + "K0001/1 1.5\nK0004/1 04.03.20", "no_line_end"),
        (TWO + "1.5\n", "bad_line"),
        ("K0100 2\n" + ONE + "K0001/1 1.5\n", "stops_early"),
        (MEW + TEETH + "31610 : Fr : 11.8", "no_line_end"),
        (MEW + TEETH + "20411 : Fa links 1 : 5.2\n", "stops_early"),
        (MEW + TEETH + "31010 : Fp links : 10.6\n", "stops_early"),
        (MEW + TEETH + "3161O : Fr : 11.8\n", "bad_line"),
        (MEW + "31610 : Fr : 8999.0\n", "no_value"),
        (qif("Diameter", "d", 8.1)[:-9], "bad_xml"),
    ],
)
def test_a_cut_or_damaged_file_is_refused(write, text, code):
    assert problems_of(gearqa.read, write("file", text))[0].code == f"formats.{code}"


def test_a_cut_header_is_refused(write):
    write("p_hdr.txt", "planid\tpartnb\tpartsn\nCAR\t3\t00")
    [problem] = problems_of(gearqa.read, write("p_chr.txt", calypso(("bore", 35))))
    assert (problem.code, problem.file, problem.line) == ("formats.no_line_end", "p_hdr.txt", 2)


def test_klingelnberg_free_lines_go_by_their_labels(read):
    text = MEW.replace("7 :Nr", "7 :Auftrag") + TEETH
    assert read(text, "serial")[0] != ("007",)
    text = text.replace("10411", " 8 :Serien-Nr: 42\n 9 :Charge: B1\n10411")
    assert read(text, "part", "batch", "serial")[0] == ("CAR", "B1", "42")


def test_a_formats_own_date_order_outranks_the_flag(read):
    assert str(read(MEW + TEETH, "measured_at", date_order="mdy")[0][0]) == "2026-03-04 00:00:00"


def test_qif_problems_have_the_files_own_lines(write):
    [problem] = problems_of(gearqa.read, write("file", qif("Diameter", "d", 8.1, "x")))
    assert (problem.code, problem.line) == ("readings.not_a_number", 3)
