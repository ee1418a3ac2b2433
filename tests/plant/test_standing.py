"""Whether a gear may ship. The expected values are those of the table in docs/shipping.md."""

import pytest

import gearqa
from tests.support import COMPOSITE, GOOD, gear_csv

pytestmark = pytest.mark.usefixtures("kept_open")

BAD = GOOD | {"Vwr": 31}
UNFINISHED = COMPOSITE


@pytest.fixture
def decide(db):
    def decide(decision, serial=None, reason="Agreed"):
        return gearqa.dispose("B1", decision, reason, serial=serial, db=db, by="QE")

    return decide


@pytest.fixture
def causes(db):
    """Give the cause of the batch's standing, and then those of its gears."""

    def causes():
        subjects = [*gearqa.batches(db=db), *gearqa.verdicts(db=db)]
        return " ".join(subject.standing.cause for subject in subjects)

    return causes


def test_a_good_batch_ships_once_released_and_until_it_changes(db, add, causes):
    assert [gear.standing.answer for gear in add(GOOD).verdicts] == ["not_yet"]
    assert causes() == "awaits_release awaits_release"
    assert gearqa.dispose("B1", "release", db=db).left_out == {}
    assert causes() == "released released"
    assert next(iter(gearqa.verdicts(db=db))).standing.may_ship
    add(GOOD, first=2)
    assert causes() == "changed_after_release changed_after_release changed_after_release"


def test_a_release_lifts_the_hold_of_the_batch_but_not_that_of_a_gear(add, decide, causes):
    add(GOOD, GOOD, GOOD)
    decide("hold", "1", "Burr?")
    decide("rework", "2")
    decide("hold")
    assert causes() == "batch_held gear_held gear_in_rework batch_held"
    left_out = decide("release").left_out
    assert list(left_out) == ["1", "2"]
    assert left_out["1"].text() == "Not yet. The gear is held: Burr? (QE)."
    assert causes() == "released gear_held gear_in_rework released"
    decide("release", "1", reason="")
    assert causes() == "released released gear_in_rework released"


def test_only_a_concession_by_name_ships_gears_that_are_not_accepted(add, decide, causes):
    add(GOOD, BAD, UNFINISHED)
    assert causes() == "batch_rejected awaits_decision gear_rejected gear_incomplete"
    with pytest.raises(gearqa.InputError, match="concession"):
        decide("release", reason="")
    assert list(decide("release").left_out) == ["2", "3"]
    assert causes() == "batch_concession batch_concession gear_rejected gear_incomplete"
    assert decide("concession").left_out == {}
    assert causes().split() == ["batch_concession"] * 4


def test_a_concession_covers_nothing_scrapped_held_or_later(add, decide, causes):
    add(BAD, BAD, BAD, GOOD)
    decide("scrap", "1")
    decide("hold", "2")
    decide("hold", "4")
    decide("concession")
    assert causes() == "batch_concession gear_scrapped gear_rejected batch_concession gear_held"
    add(BAD, first=5)
    assert causes() == (
        "batch_rejected gear_scrapped gear_rejected gear_rejected gear_held gear_rejected"
    )


def test_a_gears_concession_ends_with_its_next_reading_and_yields_to_a_hold(add, decide, causes):
    add(BAD, GOOD)
    decide("concession", "1")
    add(GOOD, first=3)
    assert causes() == "batch_rejected gear_concession awaits_decision awaits_decision"
    decide("hold")
    assert causes() == "batch_rejected batch_held batch_held batch_held"
    decide("release")
    assert causes() == "batch_concession gear_concession batch_concession batch_concession"
    add(GOOD | {"Vwr": 40}, time="2026-03-18")
    assert causes() == "batch_rejected gear_rejected awaits_decision awaits_decision"


def test_a_rejected_sample_stops_its_good_gears_and_an_earlier_concession(db, add, decide, causes):
    gearqa.declare("B1", 50, part="CAR", sample=3, db=db)
    add(GOOD, UNFINISHED)
    decide("concession", "2")
    assert causes() == "batch_incomplete batch_incomplete gear_concession"
    add(BAD, first=3)
    assert causes() == "lot_rejected lot_rejected lot_rejected gear_rejected"
    assert {gear.standing.answer for gear in gearqa.verdicts(db=db)} == {"no"}


def test_nothing_of_a_scrapped_batch_ships_without_a_later_concession(add, decide, causes):
    add(GOOD, GOOD, GOOD)
    decide("release")
    decide("scrap")
    decide("hold", "2")
    decide("concession", "3")
    assert causes() == "batch_scrapped gear_scrapped batch_scrapped gear_concession"


def test_no_concession_outweighs_a_question(db, add, write, decide, causes):
    add(BAD, GOOD)
    decide("concession")
    misspelt = write("b.csv", gear_csv(GOOD | {"base_tangent_variaton": 20, "Vwr": ""}, 3))
    [checked] = gearqa.check([misspelt], db=db)
    assert checked.standing.reason() == "The gear has an open question."
    [stored] = gearqa.ingest(misspelt, db=db).verdicts
    assert stored.standing.reason() == "The gear has an open question: no. 1."
    assert causes() == "batch_rejected gear_rejected batch_in_question gear_in_question"
    decide("concession", "3")
    assert len(decide("concession").left_out) == 3
    assert causes() == "batch_in_question batch_in_question batch_in_question gear_in_question"


def test_what_supersedes_a_report(db, add, decide, tmp_path):
    def superseded():
        return [report.superseded for report in gearqa.reports(db=db)]

    add(GOOD)
    gearqa.report("B1", tmp_path / "r.xlsx", db=db)
    add(BAD, batch="B2")
    add(GOOD, time="2026-03-18")
    assert superseded() == [False]
    decide("release")
    gearqa.report("B1", tmp_path / "r.xlsx", db=db)
    assert superseded() == [True, False]
    add(GOOD, time="2026-03-19")  # which ends the release
    gearqa.report("B1", tmp_path / "r.xlsx", db=db)
    assert superseded() == [True, True, False]
    add(GOOD, first=2)
    assert superseded() == [True, True, True]
    assert gearqa.verify(db=db) == []
