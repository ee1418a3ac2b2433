"""Files that could be read as something that they do not say."""

import io

import openpyxl
import pytest

from acceptance.parts.specification import specify
from ingest.drafts.profile import is_unknown_layout
from ingest.options import ReadOptions
from ingest.source import SourceFile
from plant.upload.checking import check_files
from schemas.problems import InputError
from tests.support import CAR, check_of, problems_of

TWO = "serial,Frr,Vw\n1,20,21\n2,20,"


def judged_text(text):
    options = ReadOptions(part="CAR", batch="B")
    return check_files([SourceFile("f", text.encode())], options, {"CAR": specify("CAR", CAR)})


@pytest.mark.parametrize(
    ("file", "code", "line"),
    [
        (TWO + "3", "cut_off", 3),
        (TWO + "35.", "cut_off", 3),
        (TWO + '"35', "cut_off", 3),
        ("serial,Frr,Vw,\n1,20,5,21\n", "shifted_row", 2),
        ("serial;Frr;Vw\n1;20;21\nBatch: B1\n2;20;21\nBatch: B2\n", "unplaced_note", 3),
        (TWO + "21\n" + "3,20,21\n" * 300 + "4,20," + " " * 10**6 + "21\n", "line_too_long", 304),
    ],
    ids=range(6),
)
def test_refused(file, code, line):
    problem = problems_of(judged_text, file)[0]
    assert (problem.code, problem.line) == (f"tables.{code}", line)


def test_a_last_value_that_may_be_whole_is_read_with_a_warning():
    assert [w.code for w in judged_text(TWO + "25").warnings] == ["tables.no_last_break"]
    assert not judged_text(TWO + "3\n").warnings


@pytest.mark.parametrize(
    "name", ["Mean value", "Среднее значение", "Upper limit", "Std. deviation", "Допуск, мкм"]
)
def test_a_summary_row_is_no_gear(name):
    judged = judged_text(f"serial;Frr;Vw\nMAX-7;20;21\n{name};20;21\n")
    assert [gear.serial for gear in judged] == ["MAX-7"]
    assert [warning.code for warning in judged.warnings] == ["tables.line_ignored"]


def test_a_nominal_is_not_taken_from_what_is_already_a_deviation():
    [gear] = judged_text("serial;Merkmal;Soll;Ist\n1;F″ir;70;75\n")
    assert (check_of(gear, "radial_composite_total").value, gear.verdict) == (75, "rejected")


def test_the_headings_unit_fills_an_empty_unit_cell():
    [gear] = judged_text("serial;characteristic;value, mm;unit\n1;Acr;-0.6;\n")
    assert check_of(gear, "tooth_thickness").value == -600


@pytest.mark.parametrize(
    ("name", "entry"),
    [
        ("TH", '"tooth_thickness"'),
        ("Acr", '{ characteristic = "Acr", holds = "actual" }'),
        ("Acr", '{ characteristic = "Acr", holds = "actual", nominal = 3.927 }'),
    ],
)
def test_a_mapped_size_loses_its_nominal_once(cli, write, name, entry):
    file = write("a.csv", f"FEATURE,NOMINAL,MEAS,unit\n{name},3.927,3.850,mm\n")
    profile = write("p.toml", f"[columns]\n{name} = {entry}\n")
    [reading] = cli("read", file, "--profile", profile, "--format", "json").json["readings"]
    assert reading["value"] == 3850 - 3927


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+20"])
def test_a_cell_without_a_value_is_named(cli, write, cell):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["serial", "Frr", "Vw"])
    book.active.append([1, 20, cell])
    book.save(out)
    assert "Cell C2" in cli("read", write("a.xlsx", out.getvalue())).err


@pytest.mark.parametrize(
    ("file", "unknown"), [("Nr;W1\n1;52\n", True), ("serial;Frr\n1;5O\n2;20\n", False)]
)
def test_an_unknown_layout_is_told_from_a_bad_cell(file, unknown):
    assert is_unknown_layout(InputError(problems_of(judged_text, file))) is unknown
