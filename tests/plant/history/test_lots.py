"""Lots through time, and scrap."""

import pandas as pd
import pytest

import gearqa
from tests.support import COMPOSITE, GOOD, pdf_pages, problems_of

pytestmark = pytest.mark.usefixtures("kept_open")

BAD = GOOD | {"Vwr": 31}
EARLY, LATE = "2021-03-17 08:00:00", "2021-03-17 09:00:00"


def batch(db, name="B1"):
    [found] = gearqa.batches(batch=name, db=db)
    return found


@pytest.fixture
def mended(db, add):
    """A lot of 6 whose sample of 2 had a reject, which was then mended."""
    gearqa.declare("B1", 6, part="CAR", sample=2, db=db)
    add(BAD, GOOD, time=EARLY)
    return add(GOOD, time=LATE)


def test_mending_the_sample_does_not_accept_the_lot(cli, db, mended):
    assert (batch(db).verdict, batch(db).accepted) == ("rejected", 2)
    assert "Resubmit it with a new sample, or inspect every gear." in cli("batches").out


def test_inspecting_every_gear_does(db, add, mended):
    add(GOOD, GOOD, GOOD, first=3)
    assert batch(db).verdict == "rejected"
    add(GOOD, first=6)
    assert batch(db).verdict == "accepted"


@pytest.mark.parametrize(("second", "verdict"), [(GOOD, "accepted"), (BAD, "rejected")])
def test_a_resubmitted_lot_is_judged_by_its_new_sample(cli, db, add, mended, second, verdict):
    assert "0 of the 2" in cli("resubmit", "B1", "--reason", "Sorted").out
    add(GOOD, first=3)
    assert batch(db).verdict == "incomplete"
    add(second, first=4)
    assert batch(db).verdict == verdict
    assert gearqa.verify(db=db) == []


def test_earlier_rejects_must_be_mended_or_scrapped_before_a_new_sample_counts(db, add):
    gearqa.declare("B1", 6, part="CAR", sample=2, db=db)
    add(BAD, GOOD)
    gearqa.resubmit("B1", "Sorted", db=db)
    add(GOOD, GOOD, first=3)
    assert batch(db).verdict == "rejected"
    gearqa.dispose("B1", "scrap", "Bad", serial="1", db=db)
    assert batch(db).verdict == "accepted"


def test_only_a_rejected_sampled_lot_is_resubmitted(db, add):
    add(BAD)
    assert problems_of(gearqa.resubmit, "B1", "x", db=db)[0].code == "batches.cannot_resubmit"


def test_a_failure_that_was_settled_away_is_not_the_original_inspection(db, mended):
    gearqa.settle(mended.id, serial="1", reason="Chip on the arbor", db=db)
    assert batch(db).verdict == "accepted"


def test_a_late_plan_cannot_accept_a_rejected_lot_and_shipping_it_is_a_concession(db, add):
    add(GOOD, GOOD, GOOD, GOOD, BAD)
    # A lot of 20 is letter C; at AQL 10 that is n 5, Ac 1, Re 2.
    assert gearqa.declare("B1", 20, aql=10, db=db).verdict == "rejected"
    assert gearqa.dispose("B1", "release", "Agreed", db=db).decision == "concession"


def test_a_smaller_lot_size_does_not_make_the_sample_every_gear(db, mended):
    assert gearqa.declare("B1", 2, db=db).verdict == "rejected"
    assert gearqa.declare("B1", 6, db=db).verdict == "incomplete"


def test_a_plan_may_change_while_nothing_has_failed(db, add):
    gearqa.declare("B1", 20, part="CAR", sample=5, db=db)
    add(GOOD, GOOD)
    gearqa.declare("B1", 20, aql=10, db=db)
    add(GOOD, GOOD, BAD, first=3)
    assert batch(db).verdict == "accepted"


def test_sampling_should_stop_after_five_lots_rejected_under_tightened(cli, db, add):
    warned = []
    for name in "ABCDEFGH":
        run = cli("declare", name, "--part", "CAR", "--lot-size", 50, "--aql", 1.0)
        warned.append("should stop" in run.err)
        add(BAD, batch=name)
        gearqa.declare(name, 50, db=db)  # screening it does not hide the rejection
    assert warned == [False] * 7 + [True]  # two under normal, and then five


@pytest.mark.parametrize("serial", ["1", None])
def test_a_scrapped_gear_stays_scrapped_wherever_it_shows(cli, db, add, tmp_path, serial):
    add(BAD, time=EARLY)
    gearqa.dispose("B1", "scrap", "Cracked", serial=serial, db=db)
    again = add(GOOD, time=LATE)
    assert "readings.scrapped" in [warning.code for warning in again.warnings]
    for verdicts in (again.verdicts, gearqa.verdicts(db=db)):
        [gear] = verdicts.to_dict()["gears"]
        assert (gear["verdict"], gear["scrapped"], verdicts.all_accepted) == (
            "rejected",
            True,
            False,
        )
    assert (batch(db).verdict, batch(db).accepted, batch(db).scrapped) == ("rejected", 0, 1)
    assert "1       scrapped" in cli("verdicts").out
    gearqa.export(tmp_path / "v.csv", "verdicts", db=db)
    assert pd.read_csv(tmp_path / "v.csv").scrapped.tolist() == [True]
    gearqa.report("B1", tmp_path / "r.pdf", db=db)
    assert "BATCH SCRAPPED" in pdf_pages(tmp_path / "r.pdf")[0]
    assert gearqa.verify(db=db) == []


def test_scrap_does_not_hold_back_the_rest_of_a_batch(db, add):
    add(GOOD, GOOD, COMPOSITE)
    for serial in "23":
        gearqa.dispose("B1", "scrap", "Dropped", serial=serial, db=db)
    gearqa.dispose("B1", "release", "Good", db=db)
    own = batch(db)
    assert own.states == {"accepted": 1, "rejected": 0, "incomplete": 0, "scrapped": 2}
    assert (own.verdict, own.disposition.decision) == ("accepted", "release")


def test_a_later_decision_on_the_gear_undoes_a_mistaken_scrap(db, add):
    add(GOOD)
    gearqa.dispose("B1", "scrap", "Dropped", serial="1", db=db)
    gearqa.dispose("B1", "hold", "That was another gear", serial="1", db=db)
    assert gearqa.verdicts(db=db).all_accepted


def test_a_lot_whose_only_reject_is_scrapped_says_why_it_is_rejected(db, add):
    add(GOOD, BAD)
    gearqa.dispose("B1", "scrap", "Too wide", serial="2", db=db)
    assert batch(db).verdict == "rejected"
    assert "release the batch" in batch(db).to_dict()["reason"]
