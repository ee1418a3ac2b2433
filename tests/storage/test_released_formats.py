"""Databases as earlier releases left them. These files are never written again."""

import gzip
from pathlib import Path

import duckdb
import pytest

import gearqa
from storage.migrations import MIGRATIONS
from tests.support import GOOD, expected_verdicts, gear_csv, pdf_pages


def released(name):
    return gzip.decompress(
        (Path(__file__).with_name("released") / f"{name}.duckdb.gz").read_bytes()
    )


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_it_opens_whole_and_takes_more(write, version):
    db = write("old.duckdb", released(f"format_{version}"))
    assert gearqa.verify(db=db) == []
    stored = gearqa.verdicts(batch="B1", db=db)
    assert {(gear.part, gear.serial): gear.verdict for gear in stored} == expected_verdicts()
    [batch] = gearqa.batches("CAR", "B1", db=db)
    assert (batch.plan.lot_size, batch.disposition.decision) == (30, "hold")
    assert gearqa.issued_report(1, db=db).data.startswith(b"%PDF")
    assert [alarm.cause for alarm in gearqa.alarms(only_open=False, db=db)] == ["Fixture"]
    assert [upload["void_reason"] for upload in gearqa.uploads(db=db)[:3]] == [None, None, "Twice"]
    assert (list(gearqa.profiles(db=db)), gearqa.accounts(db=db)[0].name) == (["tester"], "qe")
    assert gearqa.ingest(write("a.csv", gear_csv(GOOD, batch="B9")), db=db).verdicts.all_accepted


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_releases_report_is_superseded_by_a_decision(write, kept_open, version):
    db = write("gearqa.duckdb", released(f"format_{version}"))
    issued = gearqa.issued_report(1, db=db)
    assert not issued.superseded
    gearqa.dispose(issued.batch, "scrap", "Rust", part=issued.part, db=db)
    again = gearqa.issued_report(1, db=db)
    assert (again.superseded, again.data) == (True, issued.data)


def test_format_2_keeps_a_gears_history(write):
    db = write("old.duckdb", released("format_2"))
    assert [(g.serial, g.state, g.attempts) for g in gearqa.verdicts(batch="H", db=db)] == [
        ("settled", "accepted", 2),
        ("mended", "accepted", 2),
        ("scrapped", "scrapped", 1),
        ("stands", "rejected", 2),
    ]


def test_format_3_keeps_sizes_and_the_order_of_events(write):
    db = write("old.duckdb", released("format_3"))
    assert gearqa.rejudge("SPAN", db=db) == []
    assert {gear.serial: gear.verdict for gear in gearqa.verdicts(batch="S", db=db)} == {
        "typo": "accepted",
        "stands": "rejected",
        "slow": "accepted",
        "reworked": "incomplete",
    }


def test_the_second_editions_verdicts_stay_until_they_are_judged_again(write, kept_open):
    """The second release accepted every gear and every lot of this store."""
    db = write("gearqa.duckdb", released("format_2_old_rules"))
    assert gearqa.verdicts(db=db).counts == {"accepted": 11, "incomplete": 0, "rejected": 0}
    assert {batch.verdict for batch in gearqa.batches(db=db)} == {"accepted"}
    assert gearqa.verify(db=db) == []

    changes = gearqa.rejudge(reason="New rules", db=db)
    assert {(each.part, each.serial): each.after for each in changes} == {
        ("SKIPS", "2"): "rejected",
        ("LOT", "1"): "accepted",  # these two had failed, which their sampled lot now learns
        ("LOT", "2"): "accepted",
        ("RESENT", "1"): "rejected",
        ("HOLLOW", "1"): "incomplete",
        ("TWIST", "1"): "rejected",
        ("CHART", "1"): "incomplete",
        ("BLANK", "1"): "incomplete",
    }
    [lot] = gearqa.batches("LOT", db=db)
    assert (lot.verdict, lot.changed_after_release) == ("rejected", True)
    assert (gearqa.rejudge(db=db), gearqa.verify(db=db)) == ([], [])


@pytest.fixture
def old(write):
    """The first release accepted all of its gears but `cyclic`, and five of them wrongly."""
    return write("gearqa.duckdb", released("format_1_old_rules"))


def not_accepted(db):
    return {g.serial: g.verdict for g in gearqa.verdicts(db=db) if g.verdict != "accepted"}


def test_an_upgrade_alters_no_verdict_and_lists_those_to_judge_again(old, tmp_path):
    assert (len(gearqa.verdicts(db=old)), not_accepted(old)) == (9, {"cyclic": "rejected"})
    assert gearqa.verify(db=old) == []
    due = {"slow": "rejected", "guard": "rejected", "misspelt": "incomplete", "iso": "incomplete"}
    assert {c.serial: c.after for c in gearqa.rejudge(db=old)} == due | {"sampled": "accepted"}
    gearqa.report("B", tmp_path / "r.pdf", part="G", db=old)
    assert "would judge differently 2 slow; misspelt" in pdf_pages(tmp_path / "r.pdf")[0]

    gearqa.rejudge(reason="New rules", keep_revision=True, db=old)
    assert not_accepted(old) == due | {"cyclic": "rejected"}
    assert gearqa.batches(batch="LOT", db=old)[0].verdict == "rejected"
    assert not gearqa.batches(batch="LOG", db=old)[0].changed_after_release
    assert (gearqa.rejudge(db=old), gearqa.verify(db=old)) == ([], [])


def test_a_log_with_no_times_is_known_again_after_the_upgrade(old, write):
    head, line = "part,batch,serial,date,F″ir,f″ir,Vwr,Fβr L1,Fβr L2,Fβr L3\n", ",,40,12,15,3,4,5\n"
    gearqa.ingest(write("a.csv", "part,batch,serial,F″ir\nG,LOG,untimed,150\n"), db=old)
    grown = gearqa.ingest(write("log.csv", f"{head}G,LOG,untimed{line}G,LOG,next{line}"), db=old)
    assert [gear.verdict for gear in grown.verdicts] == ["rejected", "accepted"]
    assert gearqa.verify(db=old) == []


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE checks SET value = 1 WHERE gear_id = 1",
        "UPDATE limits SET definition = replace(definition, '\"max\": 70000', '\"max\": 90000')",
        "UPDATE readings SET value = 40000 WHERE value = 69900",
    ],
)
def test_an_old_verdict_is_still_verified(old, sql):
    with duckdb.connect(old) as connection:
        connection.execute(sql)
    assert "batches.altered_verdict" in [problem.code for problem in gearqa.verify(db=old)]
