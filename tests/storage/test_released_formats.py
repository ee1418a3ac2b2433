"""Databases as earlier releases left them. These files are never written again."""

import gzip
from pathlib import Path

import pytest

import gearqa
from storage.migrations import MIGRATIONS
from tests.support import GOOD, expected_verdicts, gear_csv


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_it_opens_whole_and_takes_more(write, version):
    packed = Path(__file__).with_name("released") / f"format_{version}.duckdb.gz"
    db = write("old.duckdb", gzip.decompress(packed.read_bytes()))
    assert gearqa.verify(db=db) == []
    stored = gearqa.verdicts(batch="B1", db=db)
    assert {(gear.part, gear.serial): gear.verdict for gear in stored} == expected_verdicts()
    [batch] = gearqa.batches("CAR", "B1", db=db)
    assert (batch.plan.lot_size, batch.disposition.decision) == (30, "hold")
    assert gearqa.issued_report(1, db=db).data.startswith(b"%PDF")
    assert [alarm.cause for alarm in gearqa.alarms(only_open=False, db=db)] == ["Fixture"]
    assert [upload["void_reason"] for upload in gearqa.uploads(db=db)] == [None, None, "Twice"]
    assert (list(gearqa.profiles(db=db)), gearqa.accounts(db=db)[0].name) == (["tester"], "qe")
    assert gearqa.ingest(write("a.csv", gear_csv(GOOD, batch="B9")), db=db).verdicts.all_accepted
