"""What all kinds of question share, shown on near names and on a kind made up for the tests."""

from dataclasses import replace

import pytest

import gearqa
from acceptance.questions.doubts import Doubt, Excerpt, GearName
from acceptance.questions.effects import Answer, Effect, Kind
from acceptance.questions.kinds import KINDS
from ingest.instructions import relabelled
from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.validation.clean_file import clean_file
from plant.questions.answering import answer_question, withdraw_answer
from plant.questions.raising import close_question, raise_question
from plant.upload.stored_records import StoredRecords
from plant.upload.storing import store_file
from storage.measurements.kept_files import hashed
from storage.setup.catalogue import current_parts

MISSPELT = "serial,runot\n1,20\n2,70\n"
GOOD = "serial,runout\n1,20\n2,21\n"
MARK = Doubt("mark", cells=(Excerpt(3, "Note", "!"),), lines=(3,))


@pytest.fixture
def doubted(bench, monkeypatch):
    """Stores a file as if its reader had raised these doubts."""
    answers = (Answer("bad", Effect.FAIL), Answer("fine", Effect.DISREGARD, sets_aside=True))
    monkeypatch.setitem(KINDS, "mark", Kind("mark", answers))

    def store(name, text, *doubts, batch="B1"):
        source = SourceFile(name, text.encode())
        with bench.store.writing() as connection:
            file = clean_file(source, ReadOptions(part="G", batch=batch), current_parts(connection))
            records = StoredRecords(connection, "ann")
            return store_file(records, replace(file, doubts=doubts), [hashed(name, source.data)])

    return store


def refusal_of(act, *arguments, **keywords):
    with pytest.raises(gearqa.InputError) as refused:
        act(*arguments, **keywords)
    return refused.value.problems[0].code


def test_a_near_name_is_asked_and_each_answer_reads_the_file_again(bench):
    upload = bench.ingest("a.csv", MISSPELT)
    [question] = upload.questions
    assert (question.number, question.kind, upload.warnings) == (1, "near_name", ())
    assert [(cell.line, cell.text) for cell in question.cells] == [(2, "20"), (3, "70")]
    assert "runot" in question.to_dict("ru")["text"]
    assert [gear.questions for gear in upload.verdicts] == [(question,), (question,)]
    assert bench.try_answer("means") == {"1": "accepted", "2": "rejected"}
    [listed] = gearqa.uploads(db=bench.db)
    assert (listed["void_reason"], listed["replaces"]) == (None, None)
    assert bench.verify() == []


def test_files_with_one_odd_heading_share_a_question_and_a_log_asks_once(bench):
    bench.ingest("a.csv", MISSPELT)
    bench.ingest("b.csv", "serial,runout,runot\n3,20,70\n", batch="B2")
    assert [batch.questions for batch in gearqa.batches(db=bench.db)] == [(1,), (1,)]
    gearqa.answer(1, "ignore", reason="A setting", db=bench.db)
    assert bench.verdicts() == {"1": "incomplete", "2": "incomplete", "3": "accepted"}
    assert bench.ingest("b.csv", "serial,runout,runot\n3,20,70\n", batch="B2").duplicate
    grown = bench.ingest("b.csv", "serial,runout,runot\n3,20,70\n4,20,70\n", batch="B2")
    assert grown.verdicts.all_accepted
    another = bench.ingest("c.csv", "serial,runot\n5,20\n")
    assert [question.number for question in another.questions] == [2]
    gearqa.void(another.id, "Wrong file", db=bench.db)
    assert [each.state for each in bench.questions(only_open=False)] == ["answered", "closed"]


def test_a_settlement_holds_when_its_file_is_read_again(bench):
    failing = bench.ingest("a.csv", "serial,runout,runot\n1,70,\n2,,20\n")
    bench.ingest("b.csv", "serial,runout\n1,20\n")
    gearqa.settle(failing.id, serial="1", reason="The pass was of another gear", db=bench.db)
    gearqa.answer(1, "ignore", reason="A setting", db=bench.db)
    assert (bench.verdicts()["1"], bench.verify()) == ("rejected", [])


@pytest.mark.parametrize(
    ("label", "key", "meant"),
    [
        ("Profil L2 [mm]", "profile", "profile left 2 [mm]"),
        ("runot, mm", "runout", "runout [mm]"),
        ("Bore dia @top", "bore", "bore @top"),
    ],
)
def test_an_explained_name_keeps_its_place_and_its_unit(label, key, meant):
    assert relabelled(label, key) == meant


def test_check_shows_the_question_and_stores_none(bench):
    file = bench.file("a.csv", MISSPELT)
    [question] = gearqa.check(
        file, options=ReadOptions(part="G", batch="B1"), db=bench.db
    ).questions
    assert (question.number, question.kind, len(question.gears)) == (None, "near_name", 2)
    assert bench.questions(only_open=False) == []


def test_setting_evidence_aside_takes_an_engineer_and_a_reason(bench):
    bench.ingest("a.csv", MISSPELT)
    store = bench.store
    refusals = [
        refusal_of(answer_question, store, 1, "means", "vic", "viewer"),
        refusal_of(answer_question, store, 1, "ignore", "ann", "inspector", "Why not"),
        refusal_of(answer_question, store, 1, "ignore", "eve", "engineer"),
        refusal_of(answer_question, store, 1, "maybe", "eve"),
        refusal_of(answer_question, store, 2**40, "means", "eve"),
        refusal_of(withdraw_answer, store, 1, "Oops", "eve"),
    ]
    assert answer_question(store, 1, "means", "ann", "inspector").given.by == "ann"
    refusals.append(refusal_of(answer_question, store, 1, "means", "eve"))
    refusals.append(refusal_of(withdraw_answer, store, 1, "Oops", "bob", "inspector"))
    assert [code.split(".")[1] for code in refusals] == [
        *("needs_inspector", "needs_engineer", "needs_reason", "no_such_answer"),
        *("no_such_question", "has_no_answer", "is_answered", "not_own_answer"),
    ]


def test_a_failure_by_answer_stands_until_the_gear_is_measured_again(bench, doubted):
    doubted("a.csv", GOOD, MARK)
    assert bench.verdicts() == {"1": "accepted", "2": "incomplete"}
    assert bench.try_answer("fine") == {"1": "accepted", "2": "accepted"}
    gearqa.answer(1, "bad", db=bench.db)
    # The log grows, and brings the mark again.
    assert doubted("a.csv", GOOD + "3,22\n", MARK).questions == ()
    assert bench.verdicts()["2"] == "rejected"
    bench.ingest("b.csv", "serial,runout\n2,23\n")
    [batch] = gearqa.batches(db=bench.db)
    assert (batch.accepted, batch.lot.failed) == (3, 1)
    assert bench.verify() == []


def test_an_answer_does_not_cover_what_a_grown_log_adds(bench, doubted):
    doubted("a.csv", GOOD, MARK)
    gearqa.answer(1, "fine", reason="Looked", db=bench.db)
    both = replace(MARK, cells=(*MARK.cells, Excerpt(4, "Note", "!")), lines=(3, 4))
    [question] = doubted("a.csv", GOOD + "3,22\n", both).questions
    assert (question.number, [gear.serial for gear in question.gears]) == (2, ["3"])
    bench.ingest("b.csv", "serial,runout\n3,23\n")
    assert bench.questions() == []


@pytest.mark.parametrize("voided", [0, 1])
def test_a_doubt_holds_other_stored_gears_until_either_side_is_voided(bench, doubted, voided):
    first = bench.ingest("a.csv", GOOD)
    doubt = Doubt("mark", lines=(2,), others=(GearName("G", "B1", "2"),))
    second = doubted("b.csv", "serial,runout\n7,20\n", doubt, batch="B2")
    assert bench.verdicts() == {"1": "accepted", "2": "incomplete", "7": "incomplete"}
    assert len(bench.questions(batch="B1", serial="2")) == 1
    gearqa.void([first, second][voided].id, "Wrong file", db=bench.db)
    assert set(bench.verdicts().values()) == {"accepted"}
    assert bench.verify() == []


def test_a_question_about_a_batch_keeps_it_from_being_accepted(bench, doubted):
    def verdict():
        return gearqa.batches(db=bench.db)[0].verdict

    upload = doubted("a.csv", GOOD, Doubt("mark", batches=(("G", "B1"),)))
    assert (len(upload.questions), verdict()) == (1, "incomplete")
    gearqa.replace(upload.id, bench.file("b.csv", GOOD + "3,20\n"), "Mended", db=bench.db)
    assert verdict() == "accepted"
    with bench.store.writing() as connection:
        question = raise_question(connection, Doubt("mark", "x", batches=(("G", "B1"),)), "ann")
    assert verdict() == "incomplete"
    with bench.store.writing() as connection:
        close_question(connection, question, "Stored", "ann")
    assert verdict() == "accepted"
    assert bench.verify() == []


@pytest.mark.parametrize(
    ("sql", "code"),
    [
        ("DELETE FROM questions", "questions.altered"),
        ("UPDATE answers SET answer = 'fine'", "batches.altered_record"),
        ("UPDATE uploads SET doubts = NULL", "batches.altered_record"),
        ("UPDATE verdicts SET failed_by = ''", "batches.altered_verdict"),
    ],
)
def test_verify_covers_questions_and_answers(bench, doubted, sql, code):
    doubted("a.csv", GOOD, MARK)
    gearqa.answer(1, "bad", db=bench.db)
    with bench.store.writing() as connection:
        connection.execute(sql)
    assert code in [problem.code for problem in bench.verify()]
