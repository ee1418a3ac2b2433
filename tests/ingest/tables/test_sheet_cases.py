"""Hand-kept sheets and CMM reports: the cases, and others of each kind."""

import io
import tracemalloc

import openpyxl
import pytest
import xlwt

import gearqa
from tests.ingest.tables.sheets import (
    SHEETS,
    as_csv,
    as_xlsx,
    fates,
    judge,
    values,
    verdicts,
)
from tests.support import problems_of

A, R, OPEN = "accepted", "rejected", "incomplete"
HEAD = ["Serial", "F″i", "f″i"]
TOTAL, TOOTH = "radial_composite_total", "radial_composite_tooth"


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("01_dashes.csv", {}, {"1": R, "2": A, "3": A}),
        ("02_column_numbers.csv", {}, {"101": A, "102": A}),
        ("02_limit_row.csv", {}, {"101": A, "102": A}),
        ("03_second_table.xlsx", {}, {"1": R, "2": A}),
        ("04_merged_heading.xlsx", {}, {"1": A, "2": R}),
        ("04_actual_columns.csv", {"serial": "9"}, {"9": R}),
        ("07_scale_in_title.csv", {}, {"1": A, "2": R}),
        ("08_tester_serial.csv", {}, {"A1": R, "A2": A}),
        ("10_two_row_heading.xlsx", {"part": "AN"}, {"1": OPEN, "2": R}),
        ("10_flank_above.xlsx", {"part": "AN"}, {"1": R}),
        ("10_merged_serial.xlsx", {}, {"1": A, "2": R}),
        ("11_gears_in_columns.xlsx", {}, {"101": A, "102": R, "103": A}),
        ("12_keyence.csv", {}, {"0001": OPEN}),
        ("13_legend_footer.csv", {}, {"1": A, "2": A}),
        ("16_uncalculated.xlsx", {}, {"1": A, "2": OPEN}),
    ],
)
def test_verdicts_of_the_cases(file, options, expected):
    assert verdicts(file, **options) == expected


def test_values_of_the_cases():
    assert values(next(iter(judge("03_second_table.xlsx")))) == {TOOTH: 12, "bore": 35.2}
    [gear] = judge("10_flank_above.xlsx", part="AN")
    assert (values(gear)["cumulative_pitch left"], values(gear)["cumulative_pitch right"]) == (
        20,
        60,
    )
    [gear] = judge("12_dms_angle.csv")
    assert values(gear)["chamfer"] == 45 + 7.5 / 60
    [legend] = judge("13_legend_footer.csv").warnings
    assert legend.value.startswith("Legende")


GEOPAK = {"#2": "axis", "#3": "characteristic", "#7": "value"}


@pytest.mark.parametrize(
    ("file", "options", "name"),
    [
        ("12_pcdmis.txt", {}, "BORE D"),
        ("12_ncgage.csv", {"serial": "9"}, "CIRCLE1(Bore) D"),
        ("12_polyworks.csv", {"serial": "9"}, "bore Diameter"),
        ("12_geopak.asc", {"serial": "9"}, "bore Diameter"),
    ],
)
def test_a_cmm_reports_bore_holds_a_good_gear_until_it_is_mapped(file, options, name):
    columns = GEOPAK if "geopak" in file else {}
    serial = options.get("serial", "77")
    [gear] = judge(file, profile=(columns and {"columns": columns}) or None, **options)
    assert values(gear)[name] == 35.201
    assert [c.result for c in gear.checks if c.characteristic == name] == [OPEN]
    assert verdicts(file, profile={"columns": columns | {name: "bore"}}, **options) == {serial: R}


def test_a_blank_column_of_a_text_report_shifts_nothing():
    report = (
        "SER NUMBER : 7\n\nDIM LOC1= LOCATION OF CIRCLE CIR1  UNITS=MM\n"
        "AX    NOMINAL       +TOL       -TOL       MEAS        DEV     OUTTOL\n"
        "X      10.000                           10.002      0.002\n\n"
        "DIM RND1= ROUNDNESS OF CIRCLE CIR1  UNITS=IN\n"
        "AX       MEAS    NOMINAL       +TOL\n"
        "M       0.001      0.000      0.002 ----#\n"
    )
    [gear] = judge(report)
    assert {(c.characteristic, c.value, c.limit.unit) for c in gear.checks} == {
        ("LOC1 X", 10.002, "mm"),
        ("RND1 M", 0.001, "in"),
    }


def test_a_stray_byte_garbles_nothing_and_its_line_is_named():
    readings = gearqa.read(SHEETS / "17_stray_byte.csv")
    assert TOTAL in set(readings.table.characteristic)
    assert set(readings.table.operator) == {"Maë Gésî-Boçbümö"}
    assert [(w.code, w.line) for w in readings.warnings] == [("tables.stray_byte", 2)]


def test_a_marked_serial_is_one_gear_by_a_profile_and_a_question_without():
    files = ("06_501.mew", "06_501-neu.mew")
    assert verdicts(*files, part="AN", profile={"serials": ["{serial}-neu*"]}) == {"501": R}
    assert [question.kind for question in judge(*files, part="AN").questions] == ["marked_serial"]


def test_a_profile_maps_a_heading_to_the_parts_own_feature():
    sheet = as_csv([[*HEAD, "Bohrung"], [1, 41, 12, 35.2]])
    assert verdicts(sheet, profile={"columns": {"Bohrung": "bore"}}) == {"1": R}


def test_an_unexplained_number_holds_only_its_own_gear_until_a_profile_speaks(db, write):
    gearqa.add_parts(SHEETS / "parts.toml", db=db)
    file = write("a.csv", as_csv([[*HEAD, "", "Temp"], [1, 41, 12, "ok", 20], [2, 41, 12, 95, 21]]))
    own = {"part": "DF", "batch": "B"}
    first, second = gearqa.ingest(file, gearqa.ReadOptions(**own), db=db).verdicts
    assert (first.verdict, second.verdict) == (A, OPEN)
    assert "column #4" in " ".join(second.remarks())
    ignoring = gearqa.ReadOptions(**own, profile=str(write("p.toml", '[columns]\n"#4" = "ignore"')))
    other = write("b.csv", as_csv([[*HEAD, ""], [2, 42, 12, 7]]))
    assert [gear.verdict for gear in gearqa.ingest(other, ignoring, db=db).verdicts] == [OPEN]
    assert [gear.verdict for gear in gearqa.ingest(file, ignoring, db=db).verdicts] == [A, A]
    assert gearqa.verify(db=db) == []


def test_an_unheaded_number_beside_a_long_table_holds_its_gear():
    rows = [["Serial", "Feature", "Value", ""], [1, "F″i", 41, 95], [1, "f″i", 12, 13]]
    assert verdicts(as_xlsx(rows)) == {"1": OPEN}


def test_a_formula_with_no_value_holds_its_gear_until_the_value_comes(db, write):
    gearqa.add_parts(SHEETS / "parts.toml", db=db)
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in ([*HEAD, "bore", "Temp"], [1, 41, 12, "=35+0.001", "=20"]):
        book.active.append(row)
    book.save(out)
    options = gearqa.ReadOptions(part="DF", batch="B")
    [gear] = gearqa.ingest(write("a.xlsx", out.getvalue()), options, db=db).verdicts
    assert gear.verdict == OPEN and "never calculated" in " ".join(gear.remarks())
    calculated = write("a.xlsx", as_xlsx([[*HEAD, "bore"], [1, 41, 12, 35.001]]))
    assert [gear.verdict for gear in gearqa.ingest(calculated, options, db=db).verdicts] == [A]
    assert gearqa.verify(db=db) == []


def test_uncalculated_serials_are_refused():
    [problem] = problems_of(judge, as_xlsx([HEAD, [1, 41, 12], ["=A2+1", 41, 12]]))
    assert problem.code == "tables.uncalculated_name"


@pytest.mark.parametrize("label", ["Норма", "Не более", "Spec", "Soll", "Допуск по ОСТ 37.001"])
def test_a_row_of_limits_is_no_gear(label):
    assert verdicts(as_csv([HEAD, [label, 61, 19], [7, 41, 12]])) == {"7": A}


def test_other_words_in_place_of_a_serial_are_for_a_profile_to_explain():
    sheet = as_csv([HEAD, ["Эталон", 61, 19], [7, 41, 12]])
    assert [problem.code for problem in problems_of(judge, sheet)] == ["tables.gear_or_not"]
    assert verdicts(sheet, profile={"rows": {"Эталон": "ignore"}}) == {"7": A}
    assert verdicts(sheet, profile={"rows": {"Эталон": "gear"}}) == {"Эталон": A, "7": A}


def test_rows_that_a_column_tells_apart_do_not_share_a_noted_serial():
    rows = [["Serial No.: 5521"], ["Time", "Nest", "F″i", "f″i"]]
    rows += [["2026-11-02 08:00", "A1", 95, 12], ["2026-11-02 08:01", "A2", 41, 12]]
    assert [problem.code for problem in problems_of(judge, as_csv(rows))] == ["tables.whose_serial"]


@pytest.mark.parametrize(
    ("title", "total"),
    [
        ("Отклонения в сотых долях мм", 9.5),
        ("Alle Werte in 1/100 mm", 9.5),
        ("Units: 0.01 mm", 9.5),
        ("Double-flank test (mm)", 0.095),
        ("Values x10 µm", 9.5),
        ("Цена деления 0,002 мм", 47.5),
        ("Resolution (0.1 µm)", 95),
        ("Blank 35 x 10 mm", 95),
        ("Face width (mm): 18", 95),
        ("Gear of module 2.5 mm", 95),
        ("Checked in March", 95),
    ],
)
def test_a_title_gives_a_unit_or_a_scale(title, total):
    [gear] = judge(as_csv([[title], ["Serial", "F″i", "f″i, µm"], [1, total, 12]]))
    assert values(gear) == {TOTAL: 95, TOOTH: 12}


def test_three_heading_rows_give_the_characteristic_flank_and_tooth():
    rows = [["Serial", "Fβ, µm"], ["", "Left", "", "", "Right"], ["", *[1, 14, 27] * 2]]
    rows.append([7, 3, 4, 5, 6, 7, 30])
    for sheet in (as_csv(rows), as_xlsx(rows, merged=["A1:A3", "B1:G1", "B2:D2", "E2:G2"])):
        [gear] = judge(sheet, part="AN")
        assert values(gear) == {"helix left": 5, "helix right": 30}
        assert [check.worst_tooth for check in gear.checks] == [27, 27]


def test_a_tolerance_under_a_characteristic_is_no_reading():
    rows = [["Serial", "F″i", "", "f″i", ""], ["", *["допуск", "факт"] * 2], [7, 61, 41, 19, 12]]
    [gear] = judge(as_csv(rows))
    assert values(gear) == {TOTAL: 41, TOOTH: 12}


def test_one_gears_teeth_may_stand_in_columns():
    [gear] = judge(
        as_csv([["Feature", "L1", "L14", "L27"], ["Fβ", 3, 30, 4]]), part="AN", serial="9"
    )
    assert (gear.verdict, gear.checks[0].worst_tooth) == (R, 14)


def test_a_value_merged_over_two_gears_is_only_the_first_ones():
    assert verdicts(as_xlsx([HEAD, [1, 41, 12], [2, "", 12]], merged=["B2:B3"])) == {
        "1": A,
        "2": OPEN,
    }


def test_a_hidden_sheet_is_never_preferred():
    def hide_the_second(book):
        book.worksheets()[1].hide()

    visible, hidden = [["Piece", "F″i"], [1, 95]], [HEAD, [1, 41, 12]]
    judged = judge(as_xlsx(visible, hidden, then=hide_the_second))
    assert [gear.verdict for gear in judged] == [R]
    assert [warning.code for warning in judged.warnings] == ["tables.sheet_ignored"]


def test_number_formats_and_error_cells_in_both_kinds_of_workbook(write):
    rows = [["Serial", "contact_height", "F″i"], [7, 0.65]]
    formats = {(1, 0): "000", (1, 1): "0%"}
    book, old = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell, xlwt.easyxf("", formats.get((number, at), "General")))
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    book.save(old)

    def add_error(book):
        book.worksheets()[0].write_formula("C2", "=1/0", None, "#DIV/0!")

    for data in (old.getvalue(), as_xlsx(rows, formats=formats, then=add_error)):
        readings = gearqa.read(write("a.xls", data))
        assert readings.table[["serial", "characteristic", "value"]].to_numpy().tolist() == [
            ["007", "contact_height", 65],
            ["007", "#C2? radial_composite_total", 0],  # it holds the gear
        ]
        assert [warning.params for warning in readings.warnings] == [{"cell": "C2"}]


@pytest.mark.parametrize("address", ["Z1048576", "XFD1048576"])
def test_a_far_off_note_costs_nothing(address):
    data = as_xlsx(
        [HEAD, [1, 41, 12]], then=lambda book: book.worksheets()[0].write(address, "End")
    )
    assert verdicts("01_dashes.csv")  # so that imports are not counted
    tracemalloc.start()
    judged, (_, peak) = judge(data), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert [(gear.verdict, judged.warnings[0].line) for gear in judged] == [(A, 1_048_576)]
    assert peak < 20 * 2**20  # a full rectangle has 27 million cells of 8 bytes


@pytest.mark.parametrize(
    ("time", "meant"),
    [
        ("20260203101500123", "2026-02-03 10:15:00.123000"),
        ("202602031015", "2026-02-03 10:15:00"),
        ("3.2.2026 9:5:4", "2026-02-03 09:05:04"),
        ("2026-02-03 9:5:4", "2026-02-03 09:05:04"),
    ],
)
def test_compact_and_unpadded_times(time, meant):
    [gear] = judge(as_csv([[*HEAD, "Date"], [1, 41, "n/a", time]]))
    assert [str(check.measured_at) for check in gear.checks] == [meant]


def test_each_cell_has_one_fate():
    rows = [["Batch: B1"], ["No", *HEAD, ""], ["", "Spec", 61, 19], [1, 7, 41, "-", 95]]
    assert fates(as_xlsx(rows)) == {
        (1, 1): "name",
        **{(2, column): "heading" for column in (1, 2, 3, 4)},
        **{(3, column): "skipped" for column in (2, 3, 4)},
        (4, 1): "skipped",
        (4, 2): "name",
        (4, 3): "reading",
        (4, 4): "skipped",
        (4, 5): "unexplained",
    }


def test_the_fates_of_a_turned_table_are_where_its_cells_stand():
    found = fates("11_gears_in_columns.xlsx")
    assert [found[1, 4], *(found[2, column] for column in (1, 2, 3, 4))] == [
        "name",
        "heading",
        "skipped",
        "heading",
        "reading",
    ]


def test_the_command_shows_the_sheet_with_its_fates(cli):
    run = cli("read", SHEETS / "02_limit_row.csv", "--explain")
    assert "61 [skipped]" in run.out and "41 [reading]" in run.out
    cells = cli("read", SHEETS / "02_limit_row.csv", "--explain", "--format", "json").json["cells"]
    assert cells[-1] == {"sheet": "", "line": 4, "column": 3, "text": "12", "fate": "reading"}
    assert "no cells" in cli("read", SHEETS / "06_501.mew", "--explain").err


def test_a_table_above_that_is_not_recognised_does_not_pass_for_titles():
    sheet = as_csv([["Teil-Nr", "Bohrung"], [1, 35.2], [], HEAD, [1, 41, 12]])
    assert [problem.code for problem in problems_of(judge, sheet)] == ["tables.table_above"]


def test_tables_side_by_side():
    assert verdicts(as_csv([[*HEAD, "", *HEAD], [1, 41, 12, "", 2, 95, 12]])) == {"1": A, "2": R}


def test_a_scale_under_the_table_is_obeyed():
    assert verdicts(as_csv([HEAD, [1, 9.5, 1.2], ["All values in 0.01 mm"]])) == {"1": R}


@pytest.mark.parametrize(
    ("sheets", "code"),
    [
        ([[HEAD, [1, "", 12], [], ["", "bore"], [1, 35.2]]], "second_table"),
        ([[HEAD, [1, 41, 12], ["по ТУ", 61, 19]]], "gear_or_not"),
        ([[HEAD, [1, 41, 12], ["In 0.01 mm"], [2, 9.5, 1.2]]], "unplaced_note"),
        ([[["Parameter", 101, 102, "Retest"], ["F″i", 41, 41, 95]]], "unnamed_gear"),
        ([[HEAD, [1, 41, 12]], [["Nr", "Bohrung"], [1, 35.2]]], "gears_on_unread_sheet"),
        ([[HEAD, [1, 95, 12]], [HEAD, [1, 41, 12]]], "which_sheet"),
    ],
)
def test_what_cannot_be_told_is_refused(sheets, code):
    assert [problem.code for problem in problems_of(judge, as_xlsx(*sheets))] == [f"tables.{code}"]
