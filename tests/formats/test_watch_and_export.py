import openpyxl
import pandas as pd
import pytest

import gearqa
from ingest.watch import WatchedFolder
from schemas.problems import refusal
from tests.support import CASES, GOOD, gear_csv


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def names(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def test_a_file_is_taken_only_once_it_has_stopped_growing(folder, db):
    now, text = [0], gear_csv(GOOD | {"Frr": 45}).encode()
    watched = WatchedFolder(folder, lambda file: gearqa.ingest(file, db=db), 3, lambda: now[0])
    for now[0], content in [(0, text[:-2]), (2, None), (4, text), (6, None)]:
        if content:
            (folder / "a.csv").write_bytes(content)
        assert list(watched.poll()) == []
    now[0] = 7
    assert [upload.readings for upload in watched.poll()] == [7]


def test_done_refused_and_a_restart_between_storing_and_moving(cli, folder, db, write):
    gearqa.ingest(write("in/a.csv", gear_csv(GOOD)), db=db)
    write("in/b.csv", gear_csv(GOOD | {"Vwr": "x"}))
    cli("watch", folder, "--once", "--settle", 0)
    write("in/a.csv", gear_csv(GOOD, serial="002"))
    assert "a.csv: 1 accepted" in cli("watch", folder, "--once", "--settle", 0).out
    assert names(folder) == [
        "done/2_a.csv",
        "done/a.csv",
        "done/a.csv.warnings.txt",
        "refused/b.csv",
        "refused/b.csv.problems.txt",
    ]
    assert "line 2" in (folder / "refused" / "b.csv.problems.txt").read_text(encoding="utf-8")
    assert [gear.remeasured for gear in gearqa.verdicts(db=db)] == [False, False]


def test_a_busy_database_refuses_no_file(folder, write):
    def busy(file):
        raise refusal("store.busy", path="db", seconds=1)

    write("in/a.csv", gear_csv(GOOD))
    watched = WatchedFolder(folder, busy, 0)
    assert len([*watched.poll(), *watched.poll()]) == 1
    assert names(folder) == ["a.csv"]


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
