"""A cell is read with the sign and scale that it shows, and with all its digits."""

import io

import pytest
import xlwt

import gearqa
from tests.ingest.tables.sheets import as_xlsx, judge, verdicts
from tests.support import CASES

ACCOUNTING = '_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-'


def as_xls(rows, formats):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell, xlwt.easyxf("", formats.get((number, at), "General")))
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def test_the_case():
    folder = CASES / "evidence" / "minus-in-format"
    parts = gearqa.parts(folder / "parts.toml")
    [gear] = judge((folder / "sheet.xlsx").read_bytes(), parts=parts, part=None, batch=None)
    assert gear.verdict == "rejected"


# As ECMA-376 part 1, 18.8.31 has them shown, but for rounding.
SHOWN = [
    (5, '"-"0', -5),
    (5, "\\-0.0", -5),
    (5, "-General", -5),
    (5, '"−"0" µm"', -5),
    (5, '0"-"', -5),
    (5, "-0;+0;0", -5),
    (-5, "-0;+0;0", 5),
    (-5, "0;0", 5),
    (-5, "+0;-0;0", -5),
    (-5, '"+"0', -5),
    (-5, "0;(0)", -5),
    (-5, "0.0;[Red]0.0", -5),
    (-5, "0;@", -5),
    (5, ACCOUNTING, 5),
    (-5, ACCOUNTING, -5),
    (5, "[$-409]0.0", 5),
    (5, '[>3]"-"0;0', -5),
    (2, '[>3]"-"0;0', 2),
    (-5, "[Red][<-3]0;0", -5),
    (5400, "0,", 5.4),
    (5400, "#,##0.0,", 5.4),
    (5400000, "0.0,,", 5.4),
    (1400, "#,##0", 1400),
    (12, '"35."000', 35.012),
    (12, '"-0,0"00', -0.012),
    (35012, '0"."000', 35.012),
    (40.4, "0", 40.4),
    (40.4, '"-"0', -40.4),
]


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
def test_signs_and_scales(save, write):
    rows = [["Serial", "Offset"], *([n, each[0]] for n, each in enumerate(SHOWN, 1))]
    formats = {(n, 1): each[1] for n, each in enumerate(SHOWN, 1)}
    read = gearqa.read(write("a.xls", save(rows, formats=formats))).table.value
    assert [(*each[:2], value) for each, value in zip(SHOWN, read, strict=True)] == SHOWN


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
@pytest.mark.parametrize(("typed", "code"), [(20, ";;;"), (0, ACCOUNTING), (-5, '"-"0')])
def test_a_cell_that_shows_no_number_holds_its_gear(save, typed, code):
    rows = [["Serial", "F″i", "f″i", "runout"], [1, 41, 12, typed], [2, 41, 12, 20]]
    assert verdicts(save(rows, formats={(1, 3): code})) == {"1": "incomplete", "2": "accepted"}


@pytest.mark.parametrize("code", ['"A-"0', "0-0", '"No. "0'])
def test_a_hyphen_in_a_serial_is_no_sign(code):
    rows = [["Serial", "F″i", "f″i"], [71, 41, 12]]
    assert verdicts(as_xlsx(rows, formats={(1, 0): code})) == {"71": "accepted"}
