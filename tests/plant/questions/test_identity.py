"""Questions on which gear is which. The runout may be 40 µm."""

import pytest

import gearqa
from tests.support import CASES, check_text

A, R, OPEN = "accepted", "rejected", "incomplete"
EVIDENCE = CASES / "evidence"
TIMED = "serial,measured_at,runout\n"
G = {"module": 2.5, "teeth": 30, "face_width": 20, "limits": {"runout": {"max": 40}}}


def ingest(bench, path, **options):
    return gearqa.ingest(EVIDENCE / path, gearqa.ReadOptions(**options), db=bench.db)


def records(bench):
    return {(gear.batch, gear.serial): gear.verdict for gear in gearqa.verdicts(db=bench.db)}


def try_answer(bench, name, number=1):
    """Gives the records after an answer, and checks that withdrawing it undoes all."""
    before = records(bench)
    gearqa.answer(number, name, reason="Looked", db=bench.db)
    after = records(bench)
    assert gearqa.withdraw_answer(number, "Mistaken", db=bench.db).is_open
    assert records(bench) == before
    return after


def by_day(bench, day, rows, keys=""):
    profile = bench.file("daily.toml", f'batch_by = "day"\n{keys}')
    lines = "".join(f"{serial},2026-03-{day} 08:00,{value}\n" for serial, value in rows.items())
    return bench.ingest(f"{day}.csv", TIMED + lines, batch=None, profile=str(profile))


def test_a_marked_serial_holds_both_records(bench):
    upload = ingest(bench, "marked-serial/sheet2.csv")
    assert [question.kind for question in upload.questions] == ["marked_serial"]
    assert upload.warnings == ()
    assert bench.verdicts() == {"101": A, "102": OPEN, "102 re-check": R}
    assert try_answer(bench, "same") == {("B2", "101"): A, ("B2", "102"): R}
    gearqa.answer(1, "differ", db=bench.db)
    assert bench.verdicts() == {"101": A, "102": A, "102 re-check": R}
    assert bench.ingest("again.csv", "serial,runout\n102,31\n", batch="B2").questions == ()


def test_the_marked_record_may_come_first(bench):
    bench.ingest("a.csv", TIMED + "7-neu1,2026-03-17 09:00,70\n")
    assert bench.questions() == []
    bench.ingest("b.csv", TIMED + "7,2026-03-17 08:00,20\n")
    assert bench.verdicts() == {"7-neu1": R, "7": OPEN}
    gearqa.answer(1, "same", db=bench.db)
    assert bench.verdicts() == {"7": R}


def test_one_mark_is_one_question_and_goes_with_its_files(bench):
    first = bench.ingest("a.csv", TIMED + "1,2026-03-17 08:00,70\n2,2026-03-17 08:00,20\n")
    bench.ingest("b.csv", TIMED + "1*,2026-03-17 09:00,20\n")
    bench.ingest("c.csv", TIMED + "2*,2026-03-17 09:00,20\n")
    assert [len(question.gears) for question in bench.questions()] == [4]
    gearqa.void(first.id, "Wrong part", db=bench.db)
    assert (bench.verdicts(), bench.questions()) == ({"1*": A, "2*": A}, [])


def test_a_unique_serial_in_two_batches(bench):
    unique = str(EVIDENCE / "serial-in-two-batches" / "unique.toml")
    ingest(bench, "serial-in-two-batches/1.csv")
    gearqa.dispose("2611-07", "scrap", "Runout", serial="70413", db=bench.db)
    ingest(bench, "serial-in-two-batches/2.csv", profile=unique)
    ingest(bench, "serial-in-two-batches/3.csv", profile=unique)
    assert A not in records(bench).values()
    assert try_answer(bench, "differ")["2611-07", "70412"] == A
    for question in bench.questions():
        gearqa.answer(question.number, "same", db=bench.db)
    assert records(bench) == {("2611-07", "70412"): R, ("2611-07", "70413"): R}
    assert bench.verify() == []


def test_one_serial_on_three_days(bench):
    for day, value in ((17, 70), (18, 20), (19, 30)):
        by_day(bench, day, {5: value})
    days = [(f"2026-03-{day}", "5") for day in (17, 18, 19)]
    assert [question.kind for question in bench.questions()] == ["serial_again"]
    assert records(bench) == dict(zip(days, (R, OPEN, OPEN), strict=True))
    assert try_answer(bench, "same") == {days[0]: A}
    gearqa.answer(1, "differ", db=bench.db)
    assert records(bench) == dict(zip(days, (R, A, A), strict=True))


def test_a_pattern_sends_only_marked_serials_back(bench):
    keys = 'serials = ["{serial}-neu*"]'
    by_day(bench, 17, {1: 70, 2: 70}, keys)
    by_day(bench, 18, {1: 70}, keys)
    by_day(bench, 19, {"1-neu": 20, 2: 20}, keys)
    assert records(bench) == {
        ("2026-03-17", "1"): R,
        ("2026-03-17", "2"): R,
        ("2026-03-18", "1"): A,
        ("2026-03-19", "2"): A,
    }
    assert bench.questions() == []


def test_a_pattern_does_so_within_one_log(write):
    profile = write("p.toml", 'batch_by = "day"\nserials = ["{serial}-neu"]')
    rows = "1,2026-03-17 08:00,70\n1,2026-03-18 08:00,70\n1-neu,2026-03-19 08:00,20\n"
    options = gearqa.ReadOptions(part="G", profile=str(profile))
    gears = gearqa.check(
        write("a.csv", TIMED + rows), EVIDENCE / "marked-serial/parts.toml", options
    )
    assert [(gear.batch, gear.verdict) for gear in gears] == [("2026-03-17", R), ("2026-03-18", A)]


def test_a_flag_that_merges_batches_clears_no_failure(bench):
    for name in ("a.csv", "b.csv"):
        ingest(bench, f"flag-merges-batches/{name}", batch="2611-07")
    assert bench.verdicts() == {"1": OPEN, "2": R}
    assert try_answer(bench, "apart") == {
        ("2611-07", "1"): A,
        ("2611-07", "2"): R,
        ("2611-08", "1"): A,
        ("2611-08", "2"): A,
    }

    gearqa.answer(1, "together", db=bench.db)
    for batch, value in (("2611-07", 20), ("2611-08", 21)):
        bench.ingest("c.csv", f"batch,serial,runout\n{batch},3,{value}\n", batch="2611-07")
    assert bench.verdicts() == {"1": A, "2": A, "3": A}
    gearqa.withdraw_answer(1, "Mistaken", db=bench.db)
    assert bench.verdicts() == {"1": OPEN, "2": R, "3": OPEN}
    assert bench.verify() == []


@pytest.mark.parametrize(
    ("batches", "flag", "asks"),
    [
        (("B1", "B2"), None, False),  # serials begin again in each batch
        (("job 7", "job 7"), "B1", False),  # one tester's own name for the batch
        (("job 7", ""), "B1", False),
        (("b1", "B1"), "B1", False),
        (("B2", "B1"), "B1", True),
    ],
)
def test_ordinary_work_asks_nothing(batches, flag, asks):
    files = [
        f"batch,{TIMED}{batch},1,2026-03-17 0{hour}:00,2{hour}\n"
        for hour, batch in enumerate(batches)
    ]
    files = ["part," + text.replace("\n", "\nCAR,", 1) for text in files]
    assert bool(check_text(*files, part=G, batch=flag).questions) == asks


def test_a_kept_answer_holds_for_the_next_file(bench):
    rows = "{0},2026-03-17 08:00,70\n{0}-neu{0},2026-03-17 09:00,20\n"
    bench.ingest("a.csv", TIMED + rows.format(1))
    gearqa.answer(1, "same", keep=True, db=bench.db)
    assert bench.ingest("b.csv", TIMED + rows.format(2)).questions == ()
    assert bench.verdicts() == {"1": A, "2": A}
