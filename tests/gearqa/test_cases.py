"""The 28 reference gears, through each front door."""

import csv
import io

import gearqa
from tests.support import CASES, expected_verdicts

READINGS = CASES / "readings.csv"
PARTS = CASES / "parts.toml"


def by_gear(rows):
    return {(row["part"], row["serial"]): row["verdict"] for row in rows}


def test_check(cli):
    run = cli("check", READINGS, "--parts", PARTS, "--format", "json")
    assert (run.code, run.err) == (1, "")
    assert by_gear(run.json["gears"]) == expected_verdicts()
    assert len(expected_verdicts()) == 28


def test_ingest_then_verdicts(cli):
    assert cli("parts", "add", PARTS).code == 0
    assert cli("ingest", READINGS).code == 0
    printed = cli("verdicts", "--format", "csv").out
    assert printed.startswith("part,batch,serial,verdict")
    assert by_gear(csv.DictReader(io.StringIO(printed))) == expected_verdicts()


def test_check_and_verdicts_print_the_same(cli, db):
    cli("ingest", READINGS)
    for format in ("json", "csv", "table"):
        checked = cli("check", READINGS, "--format", format).out
        assert cli("verdicts", "--format", format).out == checked


def test_python_api(db):
    upload = gearqa.ingest(READINGS, db=db)
    for verdicts in (gearqa.check(READINGS, PARTS), upload.verdicts, gearqa.verdicts(db=db)):
        assert by_gear(map(vars, verdicts)) == expected_verdicts()
