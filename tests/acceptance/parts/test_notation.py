from decimal import Decimal

import pytest

from acceptance.parts.notation import limit_notation, parse_limit
from tests.support import problems_of


def sides(*numbers):
    return tuple(None if each is None else Decimal(each) for each in numbers)


@pytest.mark.parametrize(
    "text",
    [
        *("35 +0,015/−0,010", "35+0.015-0.010", "35 -0.010 +0.015", "Ø35 +0,015 / –0,010 мм"),
        *("34,990…35,015", "34.99-35.015", "34.99 .. 35.015 mm", "35.015/34.990", "34.99...35.015"),
        *("от 34,99 до 35,015", "34.99 to 35.015", "min 34.99 max 35.015", "35 (+0.015; -0.01)"),
        *("35.0025 ±0.0125", "35,0025 +/- 0,0125mm", "35.0025+-.0125", "35 mm +0.015/-0.01"),
        *("34.99 +0.025", "35.015 −0,025", "34.99 +0.025/0", "35.015 0/-0.025", "34.99 H7 +0.025"),
        *("34 +1.015 +0.99", "34.99 H7 (+0.025/0)", "35,015-34,990"),
    ],
)
def test_ways_to_write_one_bore(text):
    assert parse_limit("bore", text) == (*sides("34.99", "35.015"), "mm")


@pytest.mark.parametrize(
    ("key", "text", "unit", "expected"),
    [
        ("runout", "20", "", (None, "20", None)),
        ("runout", "не более 0,02 мм", "", (None, "0.02", "mm")),
        ("contact_height", "50 %", "", ("50", None, "%")),
        ("helix_slope", "±8", "µm", ("-8", "8", "um")),
        ("helix_slope", "+5/−3", "", ("-3", "5", None)),
        ("tooth_thickness", "-57 -115", "", ("-115", "-57", None)),
        ("tooth_thickness", "−115 … −57", "", ("-115", "-57", None)),
        ("Ra", "1.6 max", "мкм", (None, "1.6", "um")),
        ("hardness", "58-62 HRC", "", ("58", "62", "HRC")),
        ("angle", "20 ±0,5°", "", ("19.5", "20.5", "°")),
        ("angle", "30° ±0,5°", "", ("29.5", "30.5", "°")),
        ("hardness", "600 HV min", "", ("600", None, "HV")),
        ("length", "100 +0.1", "", ("100", "100.1", "mm")),
        ("length", "100-0.1", "", ("99.9", "100", "mm")),
    ],
)
def test_other_limits_and_their_way_back_into_the_box(key, text, unit, expected):
    limit = parse_limit(key, text, unit)
    assert limit == (*sides(*expected[:2]), expected[2])
    assert parse_limit(key, limit_notation(limit.min, limit.max), limit.unit or "") == limit


@pytest.mark.parametrize(
    ("text", "unit", "code"),
    [
        *((text, "mm", "unread_limit") for text in ("35", "35 H7", "35 - 17", "35 ±0", "x")),
        ("35 0.015 0.010", "mm", "unread_limit"),
        *(
            (text, "", "limit_needs_unit")
            for text in ("max 20", "±8", "0…20", "≥ 5", "35 +15/-10", "58...62")
        ),
        ("35 +25 мкм", "", "size_in_micrometres"),
        ("35 ±0.01 mm", "um", "two_units"),
    ],
)
def test_what_could_mean_two_things_is_refused(text, unit, code):
    [problem] = problems_of(parse_limit, "bore", text, unit)
    assert problem.code == f"parts.{code}"


def test_a_deviation_that_is_surely_in_millimetres_must_say_so():
    assert problems_of(parse_limit, "runout", "0,02")[0].code == "parts.limit_needs_unit"
