"""Units, scales, parts and batches that a sheet states outside its rows of gears."""

import pytest

from tests.ingest.tables.sheets import as_csv, as_xlsx, fates, judge, values, verdicts
from tests.support import problems_of

A, R = "accepted", "rejected"
HEAD = ["Serial", "F″i", "f″i"]
TOTAL, TOOTH = "radial_composite_total", "radial_composite_tooth"


def refusals(file, **options):
    return [problem.code for problem in problems_of(lambda own: judge(own, **options), file)]


def totals(file, **options):
    return [values(gear)[TOTAL] for gear in judge(file, **options)]


def pair(*titles):
    return [*titles, [*HEAD, "", *HEAD], [1, 9, 1, "", 2, 9, 1]]


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ("Values in 0.01 mm", "Values in µm", [90, 9]),
        ("Values in µm", "Values in 0.01 mm", [9, 90]),
        ("Values in 0.01 mm", "", [90, 90]),
    ],
)
def test_tables_side_by_side_keep_their_own_units(left, right, expected):
    sheet = as_xlsx(pair([left, "", "", "", right]))
    assert totals(sheet) == expected
    assert "unexplained" not in fates(sheet).values()


def test_a_second_pair_of_tables_keeps_its_own_units():
    rows = [*pair(["In µm", "", "", "", "In µm"]), [], ["In 0.01 mm", "", "", "", "In µm"]]
    rows += [["Serial", "F″i", "Fr", "", "Serial", "F″i", "Fr"], [3, 9, 1, "", 4, 9, 1]]
    assert totals(as_xlsx(rows)) == [9, 9, 90, 9]


@pytest.mark.parametrize(
    ("titles", "expected"),
    [
        ([["Part: DF", "Batch: 1", "", "", "Part: AN", "Batch: 2"]], ["DF 1", "AN 2"]),
        ([["Part:", "DF"], ["Batch:", "1", "", "", "Batch:", "2"]], ["DF 1", "DF 2"]),
        ([["Part:", "DF", "", "Batch:", "1"]], ["DF 1", "DF 1"]),
    ],
)
def test_tables_side_by_side_keep_their_own_parts_and_batches(titles, expected):
    gears = judge(as_xlsx(pair(*titles)), part=None, batch=None)
    assert [f"{gear.part} {gear.batch}" for gear in gears] == expected


@pytest.mark.parametrize(
    "rows",
    [
        pair(["", "", "", "", "Values in 0.01 mm"]),
        pair(["Values in 0.01 mm", "", "", "", "Second shift"]),
        pair(["Batch: 1", "Batch: 2"]),
        [["Part: AN", "", "Part: DF"], HEAD, [1, 41, 12]],
    ],
)
def test_a_title_that_cannot_be_placed_is_refused(rows):
    assert set(refusals(as_xlsx(rows))) == {"tables.whose_title"}


@pytest.mark.parametrize(
    ("title", "total"),
    [
        ("Dial divisions (1 div = 0.01 mm)", 90),
        ("1 дел. = 0,002 мм", 18),
        ("Angaben in Hundertstel", 90),
        ("Показания в сотках", 90),
        ('Values in 0.001"', 228.6),
        ("Readings in thou", 228.6),
        ("Transmission Division, sheet 1/10", 9),
        ("Values in red are out of tolerance", 9),
        ("Results in 2026", 9),
    ],
)
def test_a_scale_in_shop_words_is_applied(title, total):
    assert totals(as_csv([[title], HEAD, [1, 9, 1]])) == [total]


@pytest.mark.parametrize(
    "titles",
    [
        ["Values in hundredths"],
        ["Показания в делениях"],
        ["Readings ×0.01"],
        ["Values x 10"],
        ["F″i in 0.01 mm, f″i in µm"],
        ["Values in 0.01 mm", "Values in µm"],
    ],
)
def test_a_scale_that_is_not_understood_is_refused_unless_the_unit_is_given(titles):
    above = [[title] for title in titles]
    sheet = as_csv([*above, HEAD, [1, 9, 1]])
    assert refusals(sheet) == ["tables.unknown_scale"]
    assert totals(sheet, unit="um") == [9]
    assert totals(as_csv([*above, ["Serial", "F″i, µm"], [1, 9]])) == [9]


def test_a_scale_under_the_table_that_contradicts_its_title_is_refused():
    sheet = as_csv([["Values in µm"], HEAD, [1, 9, 1], ["All values in 0.01 mm"]])
    assert refusals(sheet) == ["tables.unknown_scale"]


def test_a_scale_in_a_number_format():
    rows = [HEAD, ["A1", 9, 12]]
    assert totals(as_xlsx(rows, formats={(1, 1): '0" ×0.01 mm"'})) == [90]
    assert totals(as_xlsx(rows, formats={(1, 1): '0" µm"'})) == [9]
    assert refusals(as_xlsx(rows, formats={(1, 1): '0" div"'})) == ["readings.not_a_number"]


@pytest.mark.parametrize(
    "heading", ["F″i (×0.01 mm)", "F″i, 0,01 мм", "F″i [1/100 mm]", "F″i x10 µm"]
)
def test_a_scale_in_a_heading(heading):
    sheet = as_csv([["Serial", heading, "f″i"], [1, 9, 12], [2, 6.1, 12]])
    assert totals(sheet) == totals(sheet, profile={"columns": {heading: TOTAL}}) == [90, 61]
    assert verdicts(sheet) == {"1": R, "2": A}


@pytest.mark.parametrize(
    "rows",
    [
        [HEAD, ["", "0,01 мм", "мкм"], [1, 9, 12]],
        [["Serial", "Characteristic", "Value", "Unit"], [1, "F″i", 9, "0.01 mm"]],
        [["Serial", "Values in hundredths of a mm"], ["", "F″i", "f″i"], [1, 9, 1.2]],
        [["Characteristic", "Unit", 1], ["F″i", "×0.01 mm", 9]],
        [HEAD, [1, 9, 1.2], ["Unit:", "0.01 mm"]],
    ],
)
def test_a_scale_where_a_unit_may_stand(rows):
    assert totals(as_csv(rows)) == [90]


def test_a_scale_in_a_profile():
    entry = {"characteristic": TOTAL, "unit": "0.01 mm"}
    assert totals(as_csv([["Serial", "W"], [1, 9]]), profile={"columns": {"W": entry}}) == [90]


def test_a_tolerance_in_a_heading_is_not_taken_for_a_scale():
    sheet = as_csv([[*HEAD, "Runout (0.1 mm)"], [1, 41, 12, 0.15]])
    assert refusals(sheet) == ["tables.scale_or_tolerance"]
