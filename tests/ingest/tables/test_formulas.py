"""A formula over empty cells is no measurement."""

import io
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

import gearqa
from tests.ingest.tables.sheets import judge, values, verdicts
from tests.support import CASES

HEAD = ["Serial", "F″i", "f″i", "runout"]
FIRST = [1, 41, 12, 20]


def workbook(cells, rows=(HEAD, FIRST, [2, 41, 12]), then=lambda book: None):
    """As a spreadsheet saves it. A formula comes with its result, and `Raw` is a hidden sheet."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheets = {"": book.add_worksheet("Gears"), "Raw": book.add_worksheet("Raw")}
        sheets["Raw"].hide()
        for number, row in enumerate(rows):
            sheets[""].write_row(number, 0, row)
        for address, cell in cells.items():
            name, _, place = address.rpartition("!")
            if isinstance(cell, tuple):
                sheets[name].write_formula(place, cell[0], None, cell[1])
            else:
                sheets[name].write(place, cell)
        then(book)
    return rewritten(out.getvalue(), b' fullCalcOnLoad="1"', b"")


def rewritten(data, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return out.getvalue()


def runout_of_second(data):
    """DF needs no runout, so a gear is accepted without one unless its place is held."""
    gear = list(judge(data))[1]
    return "held" if gear.verdict == "incomplete" else values(gear).get("runout")


def on_raw(cells):
    return {f"Raw!{address}": cell for address, cell in cells.items()}


def test_the_case():
    folder = CASES / "evidence" / "formula-of-nothing"
    parts = gearqa.parts(folder / "parts.toml")
    judged = judge((folder / "sheet.xlsx").read_bytes(), parts=parts, part=None, batch=None)
    assert [gear.verdict for gear in judged] == ["accepted", "incomplete"]


@pytest.mark.parametrize(
    ("formula", "result", "raw"),
    [
        ("=Raw!A3", 0, {}),
        ("=Raw!A3-Raw!B3", 0, {}),
        ("=MAX(Raw!A3:F3)-MIN(Raw!A3:F3)", 0, {}),
        ("=MAX(Raw!A3:F3)", 0, {"A3": "n/a", "B3": "-"}),
        ("=SUM(Raw!A3,Raw!B3)", 0, {}),
        ("=ROUND(ABS('Raw'!A3)*1000,1)", 0, {}),
        ("=IFERROR(AVERAGE(Raw!A3:F3),0)", 0, {}),
        ('=IF(Raw!A3="",0,Raw!A3*10)', 0, {}),
        ('=TEXT(Raw!A3,"0.0")', "0.0", {}),
        ("=20+Raw!A3", 20, {}),
        ("=Raw!$A$1-Raw!A3", 20, {"A1": 20}),
        ("=Raw!C3*2", 0, {"C3": ("=D3", 0), "D3": ("=A3-B3", 0)}),
        ("=MAX(Raw!C3:D3)", 0, {"C3": ("=A3", 0), "D3": ("=B3", 0)}),
        ("=VLOOKUP(A3,Raw!A:B,2,FALSE)", 0, {"A1": 1, "B1": 20, "A2": 2}),
    ],
)
def test_a_formula_of_nothing_is_an_empty_cell(formula, result, raw):
    assert runout_of_second(workbook({"D3": (formula, result)} | on_raw(raw))) is None


@pytest.mark.parametrize(
    ("formula", "result", "raw"),
    [
        ("=Raw!A3-Raw!B3", 30, {"A3": 30}),
        ("=ABS(Raw!A3-Raw!B3)", 30, {"B3": 30}),
        ("=Raw!A3+Raw!$B$1", 95, {"A3": 95}),
        ("=MAX(Raw!A3:F3)-MIN(Raw!A3:F3)", 0, {"B3": 30}),
        ("=Raw!G3-Raw!H3", 0, {"B3": 30, "G3": ("=MAX(A3:F3)", 30), "H3": ("=MIN(A3:F3)", 30)}),
        ("=MAX(Raw!A3:F3)", 0, {"A3": "95", "B3": "96"}),  # typed as text
        ("=AVERAGE(Raw!C3:D3)", 30, {"A3": 60, "C3": ("=A3", 60), "D3": ("=B3", 0)}),
        ("=(Raw!A3+Raw!B3)/2", 30, {"A3": 60}),
    ],
)
def test_a_half_filled_formula_holds_its_gear(formula, result, raw):
    assert runout_of_second(workbook({"D3": (formula, result)} | on_raw(raw))) == "held"


@pytest.mark.parametrize(
    ("formula", "result", "raw"),
    [
        ("=10+20", 30, {}),
        ("=Raw!A3", 0, {"A3": 0}),
        ("=Raw!A3-Raw!B3", 0, {"A3": 30, "B3": 30}),
        ("=Raw!$A$1", 30, {"A1": 30}),
        ("=MAX(Raw!A3:F3)-MIN(Raw!A3:F3)", 30, {"A3": 35, "C3": 5, "D3": "-"}),
        ("=MAX(Raw!$A$3:$F$3)-MIN(Raw!$A$3:$F$3)", 0, {"A3": 5, "C3": 5}),
        ("=AVERAGE(Raw!A3,Raw!B3,Raw!C3)", 30, {"B3": 30}),
        ("=MAX(ABS(Raw!A3),ABS(Raw!B3))", 30, {"A3": -30}),
        ("=MAX(Raw!C3:D3)", 30, {"A3": 30, "C3": ("=A3", 30), "D3": ("=B3", 0)}),
        ('=IF(Raw!B3="",Raw!A3,Raw!B3)', 30, {"A3": 30}),
        ("=SUM(Raw!A3:F3)/COUNT(Raw!A3:F3)", 30, {"A3": 20, "B3": 40}),
        ("=VLOOKUP(A3,Raw!A:B,2,FALSE)", 0, {"A2": 2, "B2": 0}),
        ("=[1]Other!A3", 30, {}),
    ],
)
def test_a_formula_over_filled_cells_is_read(formula, result, raw):
    assert runout_of_second(workbook({"D3": (formula, result)} | on_raw(raw))) == result


def test_a_shared_formula_is_followed_from_its_own_cell():
    data = workbook({"D2": ("=Raw!A2", 20), "D3": ("=Raw!A3", 0), "Raw!A2": 20})
    data = rewritten(data, b"<f>Raw!A2</f>", b'<f t="shared" ref="D2:D3" si="0">Raw!A2</f>')
    data = rewritten(data, b"<f>Raw!A3</f>", b'<f t="shared" si="0"/>')
    assert [values(gear).get("runout") for gear in judge(data)] == [20, None]


def test_a_defined_name_is_followed():
    data = workbook({"D3": ("=Dial", 0)}, then=lambda book: book.define_name("Dial", "=Raw!$A$3"))
    assert runout_of_second(data) is None


def test_a_column_of_a_table_is_followed():
    def add_table(book):
        columns = [
            {"header": name}
            for name in ("Serial", "F″ir", "radial_composite_tooth", "runout", "Dial")
        ]
        book.worksheets()[0].add_table("A1:E3", {"name": "Log", "columns": columns})

    formula = "=Log[[#This Row],[Dial]]*10"
    data = workbook({"D2": (formula, 20), "E2": 2, "D3": (formula, 0)}, then=add_table)
    assert [values(gear).get("runout") for gear in judge(data)] == [20, None]


@pytest.mark.parametrize("names", [[], ["DF", "B"]])
def test_the_spare_rows_of_a_form_are_no_gears(names):
    rows = [[*HEAD, "Part", "Batch"], [*FIRST, "DF", "B"], *[["", "", "", "", *names]] * 9]
    cells = {}
    for line in range(3, 12):
        cells[f"A{line}"] = (f"=Raw!D{line}", 0)
        cells[f"B{line}"] = (f"=MAX(Raw!A{line}:B{line})-MIN(Raw!A{line}:B{line})", 0)
        cells[f"D{line}"] = (f"=Raw!C{line}-Raw!A{line}", 20)
        cells[f"Raw!C{line}"] = 20  # a nominal that is printed in every row
    assert verdicts(workbook(cells, rows)) == {"1": "accepted"}


def test_an_old_workbook_has_its_formulas_followed_too():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Gears")
    raw = book.add_sheet("Raw")
    raw.visibility = 1
    sheet.write(0, 3, "runout")
    for at, heading in enumerate(HEAD[:3]):
        sheet.write(0, at, heading)
    for line, typed in enumerate([(50, 20), (), (30,)], 2):
        for at, cell in enumerate([line - 1, 41, 12]):
            sheet.write(line - 1, at, cell)
        sheet.write(line - 1, 3, xlwt.Formula(f"ABS(Raw!A{line}-Raw!B{line})"))
        for at, cell in enumerate(typed):
            raw.write(line - 1, at, cell)
    out = io.BytesIO()
    book.save(out)
    data = out.getvalue()
    no_result = struct.pack("<Q", 0xFFFF000000000003)  # xlwt calculates nothing
    for result in (30, 0, 30):
        data = data.replace(no_result, struct.pack("<d", result), 1)
    gears = [(gear.verdict, values(gear).get("runout")) for gear in judge(data)]
    assert gears == [("accepted", 30), ("accepted", None), ("incomplete", None)]
