import csv
import statistics
from dataclasses import replace

import openpyxl
import pytest

import gearqa
from acceptance.reports.batch.content import Content
from acceptance.reports.batch.subject import Subject
from acceptance.reports.typesetting import _WITHOUT_GLYPH
from tests.support import CASES, GOOD, expected_verdicts, gear_csv, pdf_pages


@pytest.mark.parametrize(
    ("lang", "first_page", "later"),
    [
        (
            "en",
            ["BATCH REJECTED", "8-7-6", "23 Gears", "9 Accepted", "only the gears listed"],
            ["70.1", "Allowed by 5.3"],
        ),
        (
            "ru",
            ["Протокол приёмочного контроля", "ПАРТИЯ ЗАБРАКОВАНА", "10 Брак"],
            ["70,1", "табл. 3"],
        ),
    ],
)
def test_a_report_on_the_reference_gears(cli, db, tmp_path, lang, first_page, later):
    cli("ingest", CASES / "readings.csv")
    assert "CAR, TRUCK" in cli("report", "B1", "-o", "r.pdf").err
    cli("report", "B1", "--part", "CAR", "-o", "r.pdf", "--lang", lang)
    first, *rest = pdf_pages(tmp_path / "r.pdf")
    sha256 = gearqa.uploads(db=db)[0]["files"][0]["sha256"]
    assert [text for text in first_page if text not in first] == []
    assert [text for text in (*later, sha256) if text not in " ".join(rest)] == []
    assert b"pdfaid:part>2<" in (tmp_path / "r.pdf").read_bytes()


def test_reports_are_kept_and_users_text_stays_text(cli, db, write, tmp_path):
    gearqa.ingest(write("a.csv", gear_csv(GOOD, serial="=1+1歯")), db=db)
    first = gearqa.report("B1", tmp_path / "1.pdf", db=db)
    assert gearqa.report("B1", tmp_path / "1.pdf", db=db).data == first.data
    gearqa.dispose("B1", "hold", "#panic() *x* $y$", db=db, by="QE")
    assert gearqa.report("B1", tmp_path / "2.pdf", db=db).number == 2
    text = " ".join(pdf_pages(tmp_path / "2.pdf"))
    assert "#panic() *x* $y$" in text and "=1+1[U+6B6F]" in text
    assert cli("reports", "get", 10**40, "-o", "none.pdf").code == 2
    cli("reports", "get", 1, "-o", "again.pdf")
    assert (tmp_path / "again.pdf").read_bytes() == first.data
    gearqa.report("B1", tmp_path / "r.xlsx", db=db)
    row = openpyxl.load_workbook(tmp_path / "r.xlsx")["Every gear"][2]
    assert [cell.value for cell in row] == [
        "=1+1歯",
        "Accepted",
        52,
        15,
        21,
        6,
        "Not yet",
        "The batch is held: #panic() *x* $y$ (QE).",
    ]
    assert row[0].data_type == "s"


def sheet(path, name):
    return list(openpyxl.load_workbook(path)[name].values)


def test_the_workbooks_numbers_are_those_of_the_file(db, tmp_path):
    gearqa.ingest(CASES / "readings.csv", db=db)
    gearqa.report("B1", tmp_path / "r.xlsx", part="CAR", db=db)
    with (CASES / "readings.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["part"] == "CAR"]
    read = {
        row["serial"]: float(row["value"])
        for row in rows
        if row["characteristic"] == "base_tangent_variation"
    }
    headings, *gears = sheet(tmp_path / "r.xlsx", "Every gear")
    column = headings.index("Vwr, µm")
    assert {gear[0]: gear[column] for gear in gears if gear[column]} == read
    assert all(gear[1].lower() == expected_verdicts()["CAR", gear[0]] for gear in gears)
    [figures] = [row for row in sheet(tmp_path / "r.xlsx", "Statistics") if row[0] == "Vwr, µm"]
    values = list(read.values())
    due = (len(values), statistics.mean(values), statistics.stdev(values), min(values), max(values))
    assert figures[1:6] == pytest.approx(due, abs=0.05)
    checks = sheet(tmp_path / "r.xlsx", "Every check")
    assert ("003", "F″ir, µm", 70.1, "≤ 70", "×") in [row[:5] for row in checks]


def bores(db, write, values, first=1, keys="", most=20):
    definition = f"[parts.S]\n{keys}\nlimits.bore = {{ min = 0, max = {most}, unit = 'mm' }}"
    gearqa.add_parts(write("p.toml", definition), db=db)
    rows = "".join(f"S,B1,{n},bore,{value},mm\n" for n, value in enumerate(values, first))
    gearqa.ingest(write("a.csv", f"part,batch,serial,characteristic,value,unit\n{rows}"), db=db)


def test_ppk(db, write, tmp_path):
    # Thirteen each of 9 and 11: mean 10, s = sqrt(26 / 25), Ppk = 10 / 3s = 3.27.
    bores(db, write, [9, 11] * 13)
    gearqa.report("B1", tmp_path / "r.xlsx", db=db)
    assert sheet(tmp_path / "r.xlsx", "Statistics")[1][7] == 3.27


def test_mixed_revisions_rules_and_a_remeasurement(db, write, tmp_path):
    bores(db, write, [21.5, 10])
    guarded = "decision_rule = 'guarded'\nuncertainty.bore = 1"
    bores(db, write, [29.5], first=3, keys=guarded, most=30)
    bores(db, write, [19.5], keys=guarded, most=30)
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    first, *rest = pdf_pages(tmp_path / "r.pdf")
    on_first = ("Revision 1, 2", "simple acceptance", "guarded acceptance", "0 … 20 / 0 … 30")
    later = ("U = 1", "1 Accepted 1 19.5", "3 Rejected 2 ×† 29.5", "× 21.5 cleared")
    assert [text for text in (*on_first, "of a limit: 1.") if text not in first] == []
    assert [text for text in later if text not in " ".join(rest)] == []


def test_long_texts_and_many_gears_keep_the_first_page_and_the_headings(db, write, tmp_path):
    bores(db, write, [10] * 150)
    gearqa.declare("B1", 200, db=db)
    gearqa.dispose("B1", "hold", "Wait.\n" * 400 + "The end", db=db)
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    first, *rest = pdf_pages(tmp_path / "r.pdf")
    assert "150 of the 200" in first and "Quality engineer" in first
    listing = [page for page in rest if " Accepted Not yet 10" in page]
    assert len(listing) > 1 and all("Serial Verdict bore, mm" in page for page in listing)
    assert "The end" in " ".join(rest)


def test_every_character_let_through_has_a_glyph(db, write, tmp_path):
    passed = "".join(c for c in map(chr, range(33, 0x3000)) if not _WITHOUT_GLYPH.match(c))
    gearqa.ingest(write("a.csv", gear_csv(GOOD, serial="😀")), db=db)
    gearqa.name_plant(passed, db=db)
    gearqa.dispose("B1", "hold", passed, db=db)
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    assert "[U+1F600]" in " ".join(pdf_pages(tmp_path / "r.pdf"))


def test_a_gear_with_no_readings_is_reported(db, write, tmp_path):
    gearqa.ingest(write("a.csv", gear_csv({"Vwr": 21}, batch="B0") + "CAR,B1,2,,\n"), db=db)
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    assert "INCOMPLETE: NOT ACCEPTED" in pdf_pages(tmp_path / "r.pdf")[0]


def test_an_unconfirmed_limit_is_shown(db, write):
    gearqa.ingest(write("a.csv", gear_csv({"Vwr": 21})), db=db)
    [gear], [batch] = gearqa.verdicts(db=db), gearqa.batches(db=db)
    part, [check] = gearqa.parts(db=db)["CAR"], gear.checks
    doubted = replace(check.limit, unconfirmed=True)
    gears = [replace(gear, checks=(replace(check, limit=doubted),))]
    subject = Subject("", batch, gears, [replace(part, limits=(doubted,))], [], {})
    content = Content(subject, "en").to_dict()
    assert content["before"][0]["rows"][0][1] == "≤ 30; unconfirmed"
    assert "unconfirmed" in content["cautions"][0]


def test_measured_is_the_range_of_the_readings_that_count(db, write, tmp_path):
    days = {10: {"Vwr": 99}, 12: GOOD, 14: {"Frr": 20}}  # the failure of the 10th is cleared
    for day, values in days.items():
        gearqa.ingest(write("a.csv", gear_csv(values, time=f"2026-03-{day} 08:00")), db=db)
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    assert "Measured 2026-03-12 – 2026-03-14" in pdf_pages(tmp_path / "r.pdf")[0]
