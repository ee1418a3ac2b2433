import shutil
from dataclasses import replace

import duckdb
import pytest

import gearqa
from acceptance.parts import editions, specification
from acceptance.parts.limits import Limit
from acceptance.parts.specification import specify_stored
from storage.measurements import gears
from storage.setup import catalogue
from storage.trail import integrity as verification
from tests.support import CASES, GOOD, gear_csv


@pytest.fixture(scope="module")
def intact(tmp_path_factory):
    """Events: parts 1 and 2, uploads 3 and 4, a void 5, a report 6, a plan 7 and a hold 8."""
    folder = tmp_path_factory.mktemp("intact")
    db, again = folder / "intact.duckdb", folder / "again.csv"
    again.write_text(gear_csv(GOOD, time="2027-01-01"), encoding="utf-8")
    gearqa.add_parts(CASES / "parts.toml", db=db)
    gearqa.ingest(CASES / "readings.csv", db=db)
    gearqa.void(gearqa.ingest(again, db=db).id, "Wrong gear", db=db)
    gearqa.report("B1", folder / "r.xlsx", part="CAR", db=db)
    gearqa.declare("B1", 30, part="CAR", db=db)
    gearqa.dispose("B1", "hold", "Ask the customer", part="CAR", db=db)
    assert gearqa.verify(db=db) == []
    return db


@pytest.fixture
def altered(intact, tmp_path):
    def alter(sql):
        db = shutil.copy(intact, tmp_path / "gearqa.duckdb")
        with duckdb.connect(db) as connection:
            connection.execute(sql)
        return db

    return alter


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        (
            "UPDATE readings SET value = 51000 WHERE line = 2 AND upload_id = 3",
            "CAR B1 001: the stored radial_composite_total differs from line 2 of upload 3",
        ),
        ("UPDATE readings SET value = 1 WHERE upload_id = 4", "line 2 of upload 4"),
        ("DELETE FROM readings WHERE line = 3", "line 3"),
        ("INSERT INTO readings FROM readings WHERE line = 5", "line 5"),
        ("INSERT INTO readings SELECT * REPLACE (99 AS upload_id) FROM readings", "upload 99"),
        ("UPDATE stations SET operator = operator || 'x'", "CAR B1: the readings of upload 3"),
        ("UPDATE gears SET serial = 'X' WHERE gear_id = 3", "CAR B1: the verdicts or the gears'"),
        ("UPDATE verdicts SET verdict = 'accepted' WHERE gear_id = 3", "CAR B1 003"),
        ("UPDATE verdicts SET verdict = 'rejected' WHERE event_id = 4", "names of event 4"),
        ("UPDATE verdicts SET revision = 9 WHERE gear_id = 3", "CAR B1: its stored records"),
        ("UPDATE checks SET value = 1 WHERE gear_id = 2", "CAR B1 002"),
        ("UPDATE checks SET marginal = true WHERE gear_id = 2", "CAR B1 002"),
        ("UPDATE limits SET definition = replace(definition, 'table 3', 'x')", "CAR B1 001"),
        ("UPDATE tallies SET rejected = 0", "CAR B1: the stored counts"),
        ("UPDATE tallies SET rejected = 0, accepted = 0, incomplete = 0", "counts"),
        ("UPDATE tallies SET rejected = 0 WHERE event_id = 5", "CAR B1: the stored counts"),
        (
            "DELETE FROM readings; DELETE FROM verdicts; DELETE FROM tallies; DELETE FROM batches",
            "Unnamed batch 1: the readings of upload 3",
        ),
        ("UPDATE events SET actor = 'x' WHERE event_id = 2", "Event 2"),
        ("UPDATE events SET detail = 'x' WHERE event_id = 3", "Event 3"),
        ("UPDATE events SET detail = replace(detail, 'hold', 'release')", "(disposition CAR B1)"),
        ("DELETE FROM events WHERE event_id = 4", "Event 4 was removed"),
        ("DELETE FROM events WHERE event_id = 8", "Event 8 was removed"),
        ("DELETE FROM voids", "void differs from event 5"),
        ("UPDATE upload_files SET name = 'x' WHERE upload_id = 3", "upload differs from event 3"),
        ("UPDATE file_pieces SET data = 'x' WHERE file_id = 1", "readings.csv"),
        ("UPDATE file_pieces SET data = 'x' WHERE file_id = 3", "report 1"),
        ("INSERT INTO gears FROM gears WHERE gear_id = 3", "CAR B1 003: the gear is listed more"),
        ("INSERT INTO gears SELECT 99, batch_id, serial FROM gears LIMIT 1", "listed more"),
        ("UPDATE readings SET timing = 1 WHERE line = 4", "the readings of upload 3"),
        ("UPDATE verdicts SET edition = 1 WHERE gear_id = 3", "names of event 3"),
        ("UPDATE verdicts SET edition = 9 WHERE gear_id = 3", "can no longer be judged"),
        ("UPDATE uploads SET explains = '[[3, \"x\"]]'", "upload differs from event 3"),
        ("UPDATE reports SET batch_id = 2", "report 1 CAR B1"),
        (
            "UPDATE part_revisions SET definition = replace(definition, '8-7-6', '8-8-6')",
            "part_revision CAR",
        ),
    ],
)
def test_verify_names_what_was_altered(cli, altered, sql, named):
    altered(sql)
    run = cli("verify")
    assert run.code == 1 and named in run.out


def test_a_later_event_does_not_hide_a_removed_one(altered):
    db = altered("DELETE FROM events WHERE event_id = 8")
    gearqa.name_plant("Works", db=db)
    assert "Event 8 was removed from the audit trail." in [
        p.message() for p in gearqa.verify(db=db)
    ]


def test_a_kept_head_shows_a_trail_cut_short(cli, intact, altered):
    head = cli("verify", "--db", intact, "--format", "json").json["head"]
    assert cli("verify", "--db", intact, "--head", head).code == 0
    altered("DELETE FROM events WHERE event_id = 8; DELETE FROM tallies WHERE event_id = 8")
    run = cli("verify", "--head", head)
    assert run.code == 1 and head in run.out


def test_interleaved_batches_are_verified_in_portions(db, write, monkeypatch):
    monkeypatch.setattr(gears, "_READINGS_A_PORTION", 5)
    monkeypatch.setattr(verification, "_EVENTS_A_TRANSACTION", 2)
    rows = "".join(f"CAR,B{n % 3},{n},Vwr,2{n}\n" for n in range(9))
    gearqa.ingest(write("a.csv", f"part,batch,serial,characteristic,value\n{rows}"), db=db)
    assert gearqa.verify(db=db) == []
    with duckdb.connect(db) as connection:
        connection.execute("UPDATE readings SET measured_at = '2020-01-01' WHERE line = 4")
    assert {problem.params["batch"] for problem in gearqa.verify(db=db)} == {"B2"}


def test_the_trail_can_be_filtered(cli, intact):
    events = cli("audit", "--db", intact, "--batch", "B1", "--format", "json").json["events"]
    assert [event["kind"] for event in events] == ["report", "plan", "disposition"]
    assert "Wrong gear" in cli("audit", "--db", intact, "--kind", "void").out


def test_a_renamed_batch_that_is_planned_but_empty(db):
    gearqa.declare("B9", 500, part="CAR", aql=0.65, db=db)
    with duckdb.connect(db) as connection:
        connection.execute("UPDATE batches SET batch = 'B8'")
    assert [problem.code for problem in gearqa.verify(db=db)] == ["batches.renamed_batch"]


def test_a_limit_may_gain_and_lose_fields(intact, altered, monkeypatch):
    db = altered("""UPDATE limits SET definition = '{"dropped": 1, ' || definition[2:]""")
    specify_stored.cache_clear()
    catalogue._specification.cache_clear()
    # As a later release would: the standards now set a field that no stored limit has.
    fields = editions.EDITIONS[editions.FIRST].limit_fields
    rules = replace(editions.EDITIONS[editions.PRESENT], limit_fields=fields)
    monkeypatch.setitem(editions.EDITIONS, editions.PRESENT, rules)
    monkeypatch.setattr(specification, "replace", with_new_field)
    try:
        assert gearqa.tolerances("CAR", db=db).limits[0].resembles
        assert gearqa.verify(db=db) == []
    finally:
        specify_stored.cache_clear()
        catalogue._specification.cache_clear()


def with_new_field(own, **changes):
    return replace(own, **changes, **{"resembles": "new"} if isinstance(own, Limit) else {})
