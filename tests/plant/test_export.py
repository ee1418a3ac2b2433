import io
import shutil
from itertools import cycle

import openpyxl
import pandas as pd
import pytest

import gearqa
from acceptance.reports.workbooks import workbook
from tests.support import CASES, COMPOSITE, GOOD, gear_csv, problems_of

pytestmark = pytest.mark.usefixtures("kept_open")


@pytest.mark.parametrize("ending", ["dfq", "csv", "xlsx"])
def test_an_export_reads_back_to_the_same_readings(cli, db, tmp_path, ending):
    def lines(file):
        return sorted(cli("read", file, "--format", "csv").out.splitlines())

    cli("ingest", CASES / "readings.csv")
    assert cli("export", "readings", "-o", f"out.{ending}").code == 0
    assert lines(tmp_path / f"out.{ending}") == lines(CASES / "readings.csv")


def test_text_stays_text(cli, db, write, tmp_path):
    cli("ingest", write("a.csv", gear_csv(GOOD | {"contact_defect": "edge"}, serial="=1+1")))
    for name in ("v.xlsx", "v.csv", "v.parquet"):
        cli("export", "verdicts", "-o", name)
    cell = openpyxl.load_workbook(tmp_path / "v.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert ",'=1+1,rejected," in (tmp_path / "v.csv").read_text(encoding="utf-8")
    assert pd.read_parquet(tmp_path / "v.parquet").serial.tolist() == ["=1+1"]
    cli("export", "-o", "r.parquet")
    last = pd.read_parquet(tmp_path / "r.parquet").tail(2)
    assert (last.value.iloc[0], last.word.iloc[1]) == (7, "edge")


def test_general_features_and_words_read_back_from_dfq(cli, db, write, tmp_path):
    rows = ["bore,1,,35.01,mm", "bore,2,,35.02,mm", "bore 2,,,7,N", "gap,,left,-0.00001,mm"]
    rows += ["profile,,,4,um", "contact_defect,,right,edge,"]
    file = write(
        "a.csv",
        "part,batch,serial,measured_at,characteristic,tooth,flank,value,unit\n"
        + "".join(f"CAR,#1,№ 7,2026-03-04 08:00:00,{row}\n" for row in rows),
    )
    gearqa.ingest(file, db=db)
    gearqa.export(tmp_path / "a.dfq", db=db)
    original, back = (cli("read", each, "--format", "csv").out for each in (file, "a.dfq"))
    assert len(back.splitlines()) == 7
    assert sorted(back.splitlines()) == sorted(original.splitlines())


def test_superseded_readings_are_marked_and_void_ones_left_out(cli, db, write, tmp_path):
    for value, hour in ((61, 8), (62, 9), (63, 9), (64, 10)):
        text = gear_csv({"F″ir": value}, time=f"2026-03-17 {hour:02}:00:00")
        upload = gearqa.ingest(write("a.csv", text), db=db)
    assert cli("void", upload.id, "--reason", "Wrong gear").code == 0
    gearqa.export(tmp_path / "r.csv", db=db)
    table = pd.read_csv(tmp_path / "r.csv")
    assert dict(zip(table.value, table.superseded, strict=True)) == {61: True, 62: True, 63: False}
    gearqa.export(tmp_path / "r.dfq", db=db)
    values = (tmp_path / "r.dfq").read_text(encoding="utf-8").split("K0001/1 ")[1:]
    marks = {text[:2]: ("superseded" in text, "K0002/1 290" in text) for text in values}
    assert marks == {"61": (True, False), "62": (True, True), "63": (False, False)}
    assert gearqa.read(tmp_path / "r.dfq").table.value.tolist() == [61, 63]


def test_more_rows_than_a_sheet_holds_are_refused(db, write, tmp_path, monkeypatch):
    gearqa.ingest(write("a.csv", gear_csv(GOOD)), db=db)
    monkeypatch.setattr("acceptance.reports.workbooks._MOST_ROWS", 7)  # a heading and six readings
    gearqa.export(tmp_path / "fits.xlsx", db=db)
    monkeypatch.setattr("acceptance.reports.workbooks._MOST_ROWS", 6)
    [problem] = problems_of(gearqa.export, tmp_path / "long.xlsx", db=db)
    assert problem.code == "formats.too_many_rows"
    assert not (tmp_path / "long.xlsx").exists()


@pytest.mark.parametrize("streamed", [False, True])
def test_a_workbook_keeps_any_text(streamed):
    texts = ("=1+1", "{=A1}", "007", "mailto:a", "<r>a & b</r>", "<r><t>x</t></r>")
    book = openpyxl.load_workbook(io.BytesIO(workbook({"a": [texts] * 2}, streamed=streamed)))
    assert list(book.active.values) == [texts] * 2
    assert {cell.data_type for cell in book.active[2]} == {"s"}


# Each upload is its time and the left helix of some teeth. The limit is 9, or 10 for one tooth.
HISTORIES = {
    "rejected": [("08:00", {1: 3, 11: 14, 21: 5}), ("09:00", {1: 3, 11: 3}), ("09:20", {21: 3})],
    "incomplete": [("08:00", {1: 3, 11: 3}), ("09:00", {21: 3})],
    "rejected, slow clock": [
        ("10:00", {1: 3, 11: 3, 21: 3}),
        ("09:00", {1: 3, 11: 14, 21: 5}),
    ],
    "rejected, at one time": [("09:00", {1: 3, 11: 14, 21: 5}), ("09:00", {1: 3, 11: 3, 21: 3})],
    "accepted": [("08:00", {1: 3, 11: 14, 21: 5}), ("09:00", {1: 3, 11: 3, 21: 3})],
    "accepted, by dates": [("", {1: 3, 11: 14, 21: 5}), ("", {1: 3, 11: 3, 21: 3})],
}


@pytest.mark.parametrize(("history", "ending"), list(zip(HISTORIES, cycle(["csv", "xlsx", "dfq"]))))
def test_an_export_read_again_gives_the_same_verdict(db, write, tmp_path, history, ending):
    fresh, export = shutil.copy(db, tmp_path / "fresh.duckdb"), tmp_path / f"export.{ending}"
    for number, (time, teeth) in enumerate(HISTORIES[history]):
        values = {f"Fβr L{tooth}": value for tooth, value in teeth.items()}
        values |= {} if number else COMPOSITE
        gearqa.ingest(write("a.csv", gear_csv(values, time=f"2026-03-17 {time}")), db=db)
    gearqa.export(export, db=db)
    for store in (db, fresh):
        gearqa.ingest(export, db=store)
        assert [gear.verdict for gear in gearqa.verdicts(db=store)] == [history.split(",")[0]]


def test_the_nth_values_of_a_dfq_are_one_gears(db, add, tmp_path):
    add({"Vwr": 21}, {"F″ir": 30}, {"Vwr": 22, "F″ir": 31})
    gearqa.export(tmp_path / "a.dfq", db=db)
    lines = (tmp_path / "a.dfq").read_text(encoding="utf-8-sig").splitlines()
    for index in "12":
        assert [line[8:] for line in lines if line.startswith(f"K0014/{index}")] == ["1", "2", "3"]
        assert lines.count(f"K0002/{index} 255") == 1
    assert sorted(gearqa.read(tmp_path / "a.dfq").table.value) == [21, 22, 30, 31]


def test_a_file_for_each_part(cli, db, write, tmp_path):
    parts = "".join(
        f'[parts."{part}".limits]\nrunout = {{ max = 40 }}\n' for part in ("a/b", "A_b")
    )
    cli("parts", "add", write("p.toml", parts))
    cli("ingest", write("a.csv", "part,batch,serial,runout\na/b,B,1,20\nA_b,B,1,30\n"))
    assert cli("export", "-o", "month.dfq", "--by-part").code == 0
    found = {path.name: [*gearqa.read(path).table.part] for path in tmp_path.glob("*.dfq")}
    assert found == {"month_A_b.dfq": ["A_b"], "month_a_b_.dfq": ["a/b"]}
