import duckdb
import pytest

import gearqa
from tests.support import GOOD, check_of, pdf_pages, problems_of

BAD = GOOD | {"Vwr": 31}


def at(hour):
    return f"2021-03-17 {hour:02}:00:00"


def verdicts(db):
    return [gear.verdict for gear in gearqa.verdicts(db=db)]


def test_one_gear_is_settled_audited_and_printed(cli, db, add, tmp_path):
    good = add(GOOD, GOOD, time=at(9))
    add(BAD, BAD, time=at(8))
    assert "rejected  accepted" in cli("settle", good.id, "--serial", "1").out
    assert verdicts(db) == ["rejected", "rejected"]  # it was only a preview
    assert cli("settle", good.id, "--serial", "1", "--reason", " ").code == 2
    cli("settle", good.id, "--serial", "01", "--reason", "Dirty arbor", "--by", "QE")
    assert verdicts(db) == ["accepted", "rejected"]

    [event] = gearqa.audit_trail(kind="settlement", batch="B1", db=db)
    assert (event["actor"], event["detail"]["reason"]) == ("QE", "Dirty arbor")
    listed = cli("attempts", "B1", "--serial", "1", "--format", "json").json["attempts"]
    fates = [each["fate"] for each in listed if each["characteristic"] == "base_tangent_variation"]
    assert fates == ["counts", "settled_away"]
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    assert "settled by an engineer 1 Dirty arbor (QE): 1" in pdf_pages(tmp_path / "r.pdf")[0]
    assert gearqa.verify(db=db) == []


def test_a_failure_after_settling_stands(db, add):
    good = add(GOOD, time=at(9))
    add(BAD, time=at(8))
    gearqa.settle(good.id, reason="Clock", db=db)
    add(BAD, time=at(7))
    assert verdicts(db) == ["rejected"]


def test_settling_lapses_when_the_chosen_upload_is_void(db, add):
    good = add(GOOD, time=at(9))
    add(BAD, time=at(8))
    gearqa.settle(good.id, reason="Clock", db=db)
    gearqa.void(good.id, "Wrong gear", db=db)
    assert verdicts(db) == ["rejected"]


def test_a_whole_upload_leaves_a_plainly_newer_failure_standing(db, add):
    good = add(GOOD, GOOD, GOOD, time=at(9))
    add(BAD, time=at(8))
    add(BAD, first=2, time=at(10))
    assert [change.serial for change in gearqa.settle(good.id, reason="Clock", db=db)] == ["1"]
    assert verdicts(db) == ["accepted", "rejected", "accepted"]


def test_history_imported_out_of_order_is_settled_in_one_step(db, add):
    add(GOOD, time=at(9))
    add(GOOD, first=2, time=at(10))
    add(GOOD, first=3, time=at(7))  # this one failed after it had passed
    old = add(BAD, BAD, BAD, BAD, time=at(8))
    gearqa.settle(old.id, as_history=True, reason="Last year's archive", db=db)
    assert verdicts(db) == ["accepted", "accepted", "rejected", "rejected"]
    assert gearqa.verify(db=db) == []


def test_an_engineer_can_make_a_cleared_failure_count(db, add):
    bad = add(BAD, time=at(8))
    add(GOOD, time=at(9))
    gearqa.settle(bad.id, serial="1", characteristic="Vwr", reason="Wrong master", db=db)
    [gear] = gearqa.verdicts(db=db)
    assert (gear.verdict, check_of(gear, "helix").settled) == ("rejected", False)


@pytest.mark.parametrize(
    ("upload", "which", "code"),
    [
        (3, {}, "batches.nothing_to_settle"),
        (3, {"serial": "9"}, "batches.nothing_to_settle"),
        (3, {"as_history": True}, "batches.nothing_to_settle"),
        (3, {"characteristic": "Vwr"}, "batches.settle_needs_gear"),
        (9, {}, "batches.no_such_upload"),
    ],
)
def test_what_cannot_be_settled_is_refused(db, add, upload, which, code):
    add(BAD)
    assert [p.code for p in problems_of(gearqa.settle, upload, reason="x", db=db, **which)] == [
        code
    ]


@pytest.mark.parametrize(
    ("which", "sql"),
    [
        (
            {"serial": "1"},
            "INSERT INTO settlements SELECT * REPLACE (2 AS gear_id) FROM settlements",
        ),
        ({}, "INSERT INTO orderings SELECT * REPLACE (2 AS batch_id) FROM orderings"),
        ({}, "UPDATE orderings SET as_history = true"),
        ({}, "INSERT INTO reworks VALUES (1, 1, NULL, ['all'])"),
        ({}, "UPDATE uploads SET place = 1"),
    ],
)
def test_verify_finds_an_act_that_nobody_made(db, add, which, sql):
    good = add(GOOD, time=at(9))
    add(BAD, time=at(8))
    gearqa.settle(good.id, reason="Clock", db=db, **which)
    with duckdb.connect(db) as connection:
        connection.execute(sql)
    assert "batches.altered_record" in [problem.code for problem in gearqa.verify(db=db)]
