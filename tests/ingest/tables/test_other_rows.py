"""Rows that are no gears, and gears that look like them."""

import pytest

from tests.ingest.tables.sheets import as_csv, as_xlsx, fates, judge, verdicts
from tests.support import problems_of

A, R, OPEN = "accepted", "rejected", "incomplete"
HEAD = ["Serial", "F″i", "f″i"]
GEARS, JUDGED = [[101, 41, 12], [102, 95, 12]], {"101": A, "102": R}
WIDE = [*HEAD, "Fr", "Vw"]
WIDE_GEARS = [[*row, 20, 20] for row in GEARS]


def refusals(rows):
    return [(problem.code, problem.line) for problem in problems_of(judge, as_csv(rows))]


@pytest.mark.parametrize("mark", ["-//-", "〃", '"', "то же", "То же", "—«—", "ditto"])
def test_a_ditto_mark_means_the_cell_above(mark):
    rows = [["Serial", "Feature", "Value"], [1, "F″i", 41], [mark, "f″i", 12], [mark, "Fr", 60]]
    assert verdicts(as_xlsx([*rows, [2, "F″i", 41], [mark, "f″i", 12]])) == {"1": R, "2": A}


def test_a_serial_of_punctuation_alone_is_never_a_gear():
    assert refusals([HEAD, *GEARS, ["?", 41, 12]]) == [("tables.signs_for_serial", 4)]
    assert refusals([HEAD, ["-//-", 41, 12], *GEARS]) == [("readings.blank", 2)]
    assert verdicts(as_csv([HEAD, *GEARS, ["—", "—", "—"]])) == JUDGED


@pytest.mark.parametrize("heading", [[], [HEAD], [[*HEAD, "Fr"]]])
@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("Деталь AN", "AN 14"),
        ("Batch No. 15", "DF 15"),
        ("Партия №15 от 02.03.2026", "DF 15"),
        ("Part AN, batch L7", "AN L7"),
    ],
)
def test_a_part_or_batch_needs_no_colon(heading, line, meant):
    rows = [["Деталь DF"], ["Партия 14"], HEAD, GEARS[0], [], [line], *heading, GEARS[1]]
    gears = judge(as_csv(rows), part=None, batch=None)
    assert {gear.serial: f"{gear.part} {gear.batch}" for gear in gears} == {
        "101": "DF 14",
        "102": meant,
    }


@pytest.mark.parametrize("heading", [[], [[*HEAD, "Fr"]]])
@pytest.mark.parametrize("line", ["Деталь шестерня ведущая", "Drawing 123-45", "Part AN (limits)"])
def test_a_line_that_may_name_another_part_is_refused_unless_it_repeats_a_title(heading, line):
    rows = [HEAD, GEARS[0], [], [line], *heading, GEARS[1]]
    assert refusals(rows) == [("tables.unclear_note", 4)]
    assert verdicts(as_csv([[line], *rows])) == JUDGED


def test_a_part_named_only_among_the_gears_is_refused():
    assert refusals([HEAD, GEARS[0], ["Part AN"], GEARS[1]]) == [("tables.unplaced_note", 3)]


@pytest.mark.parametrize("title", ["Batch report", "PART INSPECTION", "Part 2", "Lot accepted"])
def test_a_title_that_only_speaks_of_a_part_names_none(title):
    rows = [["Part: DF", "Batch: 1"], [title], HEAD, *GEARS, [title]]
    gears = judge(as_csv(rows), part=None, batch=None)
    assert {(gear.part, gear.batch) for gear in gears} == {("DF", "1")}


def test_an_unmeasured_gear_is_not_taken_for_a_part():
    rows = [HEAD, ["Teil 101", 41, 12], ["Teil 102"], ["Teil 103", 41, 12]]
    assert verdicts(as_csv(rows)) == {"Teil 101": A, "Teil 102": OPEN, "Teil 103": A}


@pytest.mark.parametrize(
    "label",
    [
        "Норма 8-7-6",
        "Limit 8",
        "Степень 8",
        "OTG",
        "7-6-6",
        "Avg (n=3)",
        "Mean of 2",
        "Average 1-2",
        "Ср. знач.",
        "Хср",
        "Xmin",
        "X̄",
        "MW",
        "Mittelw.",
        "Durchschnitt",
    ],
)
def test_limits_and_summaries_are_skipped_in_rows_and_in_columns(label):
    rows = [HEAD, [label, 61, 19], *GEARS]
    for sheet in (as_csv(rows), as_csv(list(zip(*rows, strict=True)))):
        judged = judge(sheet)
        assert {gear.serial: gear.verdict for gear in judged} == JUDGED


@pytest.mark.parametrize(
    "label", ["Эталон №2", "Master 1", "MASTER-1", "Sample 3", "DIN 3963", "Streuung", "R", "7-6-6"]
)
def test_a_label_unlike_the_serials_is_refused_until_a_profile_explains_it(label):
    rows = [HEAD, *GEARS, [label, 41, 12]]
    assert refusals(rows) == [("tables.gear_or_not", 4)]
    assert verdicts(as_csv(rows), profile={"rows": {label: "ignore"}}) == JUDGED
    assert verdicts(as_csv(rows), profile={"rows": {label: "gear"}}) == JUDGED | {label: A}


@pytest.mark.parametrize(
    "serials",
    [
        ["Gear 1", "Gear 2", "Spec 3"],
        ["MV", "MW", "MX"],
        ["7-6-5", "7-6-6", "7-6-13"],
        ["101", "A-102", "MAX-7", "ZKR 104", "105b", "NA"],
        ["9F3C", "ABCD", "12AB"],
        ["alpha", "beta"],
    ],
)
def test_ordinary_serials_are_read(serials):
    assert list(verdicts(as_csv([HEAD, *([serial, 41, 12] for serial in serials)]))) == serials


NUMBERS = [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "rows",
    [
        [NUMBERS, WIDE_GEARS[0], [], ["Продолжение таблицы"], NUMBERS, WIDE_GEARS[1]],
        [["Норма", 61, 19, 40, 30], NUMBERS, *WIDE_GEARS],
        [[1, 2, 3, 5, 6], *WIDE_GEARS],
    ],
)
def test_column_numbers_are_no_gear(rows):
    assert verdicts(as_csv([WIDE, *rows])) == JUDGED


def test_column_numbers_run_on_under_a_second_table():
    rows = [[*HEAD, "", *HEAD], [1, 2, 3, "", 4, 5, 6], [*GEARS[0], "", *GEARS[1]]]
    assert verdicts(as_csv(rows)) == JUDGED


def test_a_gear_with_small_rising_values_is_not_dropped():
    assert refusals([WIDE, [1, 2, 3, 5, 6], [2, 41, 12, 20, 20]]) == [("tables.numbers_or_gear", 2)]
    assert verdicts(as_csv([WIDE, [1, "2 µm", 3, 5, 6], [2, 41, 12]])) == {"1": A, "2": A}
    assert verdicts(as_csv([HEAD, [1, 3, 4], [2, 41, 12]])) == {"1": A, "2": A}


@pytest.mark.parametrize(
    "footer",
    [
        [[], ["Итого проверено:", 2, "", "Брак:", 1], ["Начальник ОТК", "", "Петров"]],
        [[], ["Checked", 2], ["Passed", 1], ["Rejected", 1], ["Approved by", "J. Smith"]],
        [["Geprüft:", 2], ["Ausschuss", 1], ["Leiter QS", "Meier"]],
    ],
)
@pytest.mark.parametrize("is_numbered", [False, True])
def test_counts_and_signatures_are_skipped(footer, is_numbered):
    table = [WIDE, *WIDE_GEARS]
    if is_numbered:
        table = [[first, *row] for first, row in zip(["№ п/п", 1, 2], table, strict=True)]
    ragged = "".join(";".join(map(str, row)) + "\n" for row in table + footer)
    for sheet in (as_xlsx(table + footer), ragged):
        assert verdicts(sheet) == JUDGED
        assert "unexplained" not in fates(sheet).values()


def test_values_are_not_taken_for_a_footer():
    assert refusals([HEAD, *GEARS, [], ["Rejected", 95, 12]]) == [("tables.gear_or_not", 5)]
    rows = [["Status", *HEAD], ["Passed", 1, 41, 12], ["Rejected", 2]]
    assert verdicts(as_csv(rows)) == {"1": A, "2": OPEN}
