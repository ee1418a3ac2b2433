"""Headings that cover several columns, and words that inspectors write in cells."""

import pytest

from acceptance.judging.grouping.near_names import resembled
from schemas.characteristics import CHARACTERISTICS
from tests.ingest.tables.sheets import as_csv, as_xlsx, fates, judge, values, verdicts
from tests.support import problems_of

A, R, OPEN = "accepted", "rejected", "incomplete"
HEAD = ["Serial", "F″i", "f″i"]
TOTAL, TOOTH = "radial_composite_total", "radial_composite_tooth"


@pytest.mark.parametrize("marked", ["102*", "102 re-check", "102 (after honing)"])
def test_a_marked_serial_is_asked_about(marked):
    serials = [102, marked, "103 A", "103 B", "102-1"]
    judged = judge(as_csv([HEAD, *([serial, 41, 12] for serial in serials)]))
    [question] = judged.questions
    assert [gear.serial for gear in question.gears] == ["102", marked]


def test_a_marked_serial_with_no_other_gear_draws_a_warning():
    judged = judge(as_csv([HEAD, [102, 41, 12], ["7 recheck", 41, 12]]))
    assert [(w.code, w.value) for w in judged.warnings] == [("readings.marked_serial", "7 recheck")]


def test_gears_in_columns_under_a_covering_heading():
    rows = [["Параметр", "Допуск", "Номер детали"], ["", "", 1, 2, 3]]
    rows += [["F″i, мкм", 61, 41, 95, 41], ["f″i", 19, 12, 12]]
    for sheet in (as_xlsx(rows, merged=["A1:A2", "B1:B2", "C1:E1"]), as_csv(rows)):
        assert verdicts(sheet) == {"1": A, "2": R, "3": OPEN}
        assert "unexplained" not in fates(sheet).values()


def test_two_such_tables_below_each_other():
    heading = [["Characteristic", "Serial"], ["", 1, 2]]
    rows = [*heading, ["F″i", 41, 95], [], *heading, ["f″i", 12, 12]]
    assert verdicts(as_xlsx(rows)) == {"1": A, "2": R}


def test_a_column_with_no_serial_is_named():
    sheet = as_xlsx([["Parameter", 101, 102, "Retest", ""], ["F″i", 41, 41, 95, 95]])
    assert [problem.column for problem in problems_of(judge, sheet)] == ["Retest", "#5"]


@pytest.mark.parametrize("columns", [{}, {"Bore min": "bore", "Bore max": "bore"}])
def test_the_worse_of_a_minimum_and_a_maximum_counts(columns):
    rows = [[*HEAD, "Bore, mm"], ["", "", "", "min", "max"]]
    rows += [[1, 41, 12, 35, 35.01], [2, 41, 12, 35, 35.03], [3, 41, 12, 34.97, 35.01]]
    for sheet in (as_xlsx(rows, merged=["D1:E1"]), as_csv(rows)):
        profile = {"columns": columns} if columns else None
        assert verdicts(sheet, profile=profile) == {"1": A, "2": R, "3": R}


def test_the_worst_of_repeated_measurements_counts():
    rows = [["Serial", "F″i", "", "", "f″i"], ["", "1st", "2nd", "Mean", "1st", "2nd"]]
    rows += [[1, 41, 43, 42, 12, 13], [2, 50, 70, 60, 12, 13], [3, 70, 50, 60, 12, 13]]
    assert verdicts(as_xlsx(rows, merged=["B1:D1", "E1:F1"])) == {"1": A, "2": R, "3": R}


def test_limits_beside_an_actual_value_do_not_stand_in_for_it():
    rows = [["Serial", "f″i", "F″i"], ["", "", "min", "max", "Actual"], [1, 12, 0, 61]]
    assert verdicts(as_csv(rows)) == {"1": OPEN}
    rows = [["Serial", "F″i", "", "f″i", "F″i"], ["", "min", "max"], [1, 0, 61, 12]]
    assert verdicts(as_csv(rows)) == {"1": OPEN}


def test_a_profile_may_map_a_second_column_to_a_name():
    sheet = as_csv([[*HEAD, "Again"], [1, 41, 12, 95], [2, 95, 12, 41], [3, 41, 12, 42]])
    assert verdicts(sheet, profile={"columns": {"Again": TOTAL}}) == {"1": R, "2": R, "3": A}


def test_a_number_among_few_remarks_holds_only_its_gear():
    judged = judge(as_csv([[*HEAD, "Примечание"], [1, 41, 12, "забоина"], [2, 41, 12, 85]]))
    assert [gear.verdict for gear in judged] == [A, OPEN]


@pytest.mark.parametrize("mark", ["н/и", "N/M", "n.g.", "entfällt"])
def test_words_for_not_measured(mark):
    assert verdicts(as_csv([HEAD, [1, 41, mark]])) == {"1": OPEN}


@pytest.mark.parametrize("mark", ["NG", "N.G."])
def test_no_good_is_not_taken_for_not_measured(mark):
    [problem] = problems_of(judge, as_csv([[*HEAD, "Fr"], [1, 41, 12, mark]]))
    assert problem.code == "readings.not_a_number"


def test_german_names_of_the_contact_pattern():
    [gear] = judge(as_csv([[*HEAD, "Tragbild Höhe %", "Tragbild Länge %"], [1, 41, 12, 60, 80]]))
    assert (values(gear)["contact_height"], values(gear)["contact_length"]) == (60, 80)


@pytest.mark.parametrize(
    ("name", "nearest"),
    [("f″ir after", TOOTH), ("F″ir after", TOTAL), ("Tragbildlänge neu", "contact_length")],
)
def test_a_near_name_is_of_the_nearest_characteristic(name, nearest):
    assert resembled(name, CHARACTERISTICS) == resembled(name, reversed(CHARACTERISTICS)) == nearest
