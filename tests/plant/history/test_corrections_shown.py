"""Replacing, rework and lapses, as the command line and the report give them."""

import json

import pytest

import gearqa
from tests.support import CASES, pdf_pages

pytestmark = pytest.mark.usefixtures("kept_open")
REGROUND = CASES / "evidence" / "reground"
PART = "[parts.G]\nmodule = 2.5\nteeth = 30\nface_width = 20\nlimits.runout = { max = 40 }\n"
WIDE = "part,batch,serial,measured_at,runout\n"


@pytest.fixture
def db(tmp_path, write):
    gearqa.add_parts(write("parts.toml", PART), db=tmp_path / "gearqa.duckdb")
    return tmp_path / "gearqa.duckdb"


@pytest.fixture
def send(db, write):
    return lambda text, **options: gearqa.ingest(
        write("a.csv", text), gearqa.ReadOptions(**options), db=db
    )


@pytest.fixture
def report(db, tmp_path):
    def text(lang="en"):
        gearqa.report("B1", tmp_path / "r.pdf", lang=lang, db=db)
        return " ".join(" ".join(pdf_pages(tmp_path / "r.pdf")).split())

    return text


def verdicts(db):
    return {(gear.batch, gear.serial): gear.verdict for gear in gearqa.verdicts(db=db)}


def test_a_replacement_is_read_as_its_upload_was(cli, db, send, write, report):
    old = send("serial,runout\n1,0.2\n22,0.02\n", part="G", batch="B1", unit="mm").id
    mended = write("mended.csv", "serial,runout\n1,0.02\n2,0.05\n")
    done = cli("replace", old, mended, "--reason", "Typos", "--format", "json")
    [new] = json.loads(done.out)["uploads"]
    assert verdicts(db) == {("B1", "1"): "accepted", ("B1", "2"): "rejected"}
    assert (new["replaces"], [gear["serial"] for gear in new["left_out"]]) == (old, ["22"])
    assert "no longer names G B1 22; it leaves the lists" in done.err
    assert f"given for upload {old}: G, B1, mm" in done.err

    listed = cli("uploads", "--format", "csv").out.splitlines()
    assert listed[1].endswith(f"Typos,,{new['upload']}") and listed[2].endswith(f",{old},")
    text = report()
    assert f"Replaced by {new['upload']}: Typos" in text and f"Replaces {old}" in text


@pytest.mark.parametrize(("flag", "batch"), [("B2", "B2"), ("", "B1")])
def test_a_flag_changes_or_drops_only_its_own_option(cli, db, send, write, flag, batch):
    text = "batch,serial,runout\nB1,1,0.05\n"
    old = send(text, part="G", batch="Wrong", unit="mm").id
    assert cli("replace", old, write("a.csv", text), "--reason", "Batch", "--batch", flag).code == 0
    assert verdicts(db) == {(batch, "1"): "rejected"}


def test_a_replacement_keeps_the_profile_but_not_a_stale_encoding(db, write, tmp_path):
    profile = write("own.toml", '[columns]\n"Итог" = "runout"\n')
    text = "part,batch,serial,Итог\nG,Б1,1,{}\n"
    (tmp_path / "a.csv").write_bytes(text.format(200).encode("cp1251"))
    options = gearqa.ReadOptions(profile=str(profile), encoding="cp1251")
    old = gearqa.ingest(tmp_path / "a.csv", options, db=db).id
    (tmp_path / "a.csv").write_bytes(text.format(20).encode())
    gearqa.replace(old, tmp_path / "a.csv", "Typo", db=db)
    assert verdicts(db) == {("Б1", "1"): "accepted"}
    assert gearqa.verify(db=db) == []


def test_a_replacement_is_listed_in_the_place_of_its_upload(db, send, write):
    old = send(WIDE + "G,B1,1,,700\n").id
    later = send(WIDE + "G,B1,1,,20\n").id
    new = gearqa.replace(old, write("mended.csv", WIDE + "G,B1,1,,70\n"), "Typo", db=db).id
    assert [(x.number, x.upload) for x in gearqa.attempts("B1", db=db)] == [(1, new), (2, later)]


def test_a_refused_replacement_leaves_the_upload(cli, db, send, write):
    old = send(WIDE + "G,B1,1,,70\n").id
    mended = write("mended.csv", WIDE + "G,B1,1,,oops\n")
    assert [cli("replace", n, mended, "--reason", "Typo").code for n in (old, 10**30)] == [2, 2]
    assert verdicts(db) == {("B1", "1"): "rejected"}


@pytest.mark.parametrize(
    "flags", [["--touches", "Frr, Ecr"], ["--touches", "Frr", "--touches", "Ecr"]]
)
def test_a_rework_names_what_it_touches(cli, db, flags):
    gearqa.add_parts(REGROUND / "parts.toml", db=db)
    gearqa.ingest(REGROUND / "1.csv", db=db)
    assert "touching Frr, Acr" in cli("dispose", "B1", "rework", "--reason", "Hone", *flags).out
    assert "rework (runout, tooth_thickness)" in cli("batches").out
    assert "lapsed: measured before the rework" in cli("attempts", "B1").out


def test_the_papers_of_a_gear_with_nothing_that_counts(cli, db, send, report):
    send(WIDE + "G,B1,1,,20\n")
    gearqa.dispose("B1", "rework", "Hone", touches="all", db=db)
    text = report()
    assert "touching everything" in text and "lapsed: measured before the rework" in text
    assert "измерено до доработки" in report("ru")
    assert cli("report", "B1", "-o", "r.xlsx").code == 0
    assert cli("gear", "B1", "1", "-o", "gear.pdf").code == 0


def test_the_report_tells_how_each_failure_was_cleared(db, send, report):
    send(WIDE + "".join(f"G,B1,{serial},2021-03-03 09:00,70\n" for serial in ("A1", "A2", "A3")))
    send(WIDE + "G,B1,A1,,20\n")
    slow = send(WIDE + "G,B1,A2,2021-03-03 08:00,20\n").id
    true = send(WIDE + "G,B1,A3,2021-03-03 08:00,20\n").id
    gearqa.settle(slow, reason="Slow clock", db=db)
    gearqa.settle(true, serial="A3", reason="A chip", db=db)
    text = report()
    assert "arrival alone 1 A1 " in text
    assert f"Order only: upload {slow} is later" in text and f"Upload {true} counts" in text
