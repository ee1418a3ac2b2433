"""No answer loses a decision, and no refused file goes unasked. The runout may be 40 µm."""

import pytest

import gearqa
from ingest.source import SourceFile
from plant.questions.refused_files import keep_refused
from schemas.problems import refusal

TIMED = "serial,measured_at,runout\n"


@pytest.mark.parametrize("decision", ["hold", "scrap"])
def test_merging_two_records_loses_no_decision(bench, decision):
    bench.ingest("a.csv", TIMED + "7,2026-03-17 08:00,20\n")
    bench.ingest("b.csv", TIMED + "7*,2026-03-17 09:00,21\n")
    gearqa.dispose("B1", decision, "Cracked", serial="7*", db=bench.db)
    with pytest.raises(gearqa.InputError, match="lose that decision"):
        gearqa.answer(1, "same", db=bench.db)
    assert list(bench.verdicts()) == ["7", "7*"]

    gearqa.dispose("B1", decision, "Cracked", serial="7", db=bench.db)
    gearqa.dispose("B1", "release", "It is gear 7", serial="7*", db=bench.db)
    gearqa.answer(1, "same", db=bench.db)
    assert list(gearqa.dispose("B1", "release", "Agreed", db=bench.db).left_out) == ["7"]


def test_a_refused_file_that_comes_again_after_it_was_mended_is_asked_again(bench):
    text = "part,batch,serial,runout\nG,B1,1,>100\n"
    source = SourceFile("result.csv", text.encode())

    def have_refused():
        error = refusal("readings.no_readings")
        return keep_refused(bench.store, source, gearqa.ReadOptions(), error, "tester")

    assert have_refused().is_open
    bench.ingest("result.csv", text.replace(">100", "20"))
    assert gearqa.dispose("B1", "release", db=bench.db).left_out == {}
    assert have_refused().is_open
    assert not any(gear.standing.may_ship for gear in gearqa.verdicts(db=bench.db))
    assert bench.verify() == []
