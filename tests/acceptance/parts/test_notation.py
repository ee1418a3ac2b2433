import random
from decimal import Decimal

import pytest

from acceptance.parts.notation import about_nominal, limit_notation, parse_limit
from schemas.problems import InputError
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


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("base_tangent_deviation", "0 −0,021", ("-0.021", "0", "mm")),
        ("base_tangent_deviation", "0 −21", ("-21", "0", None)),
        ("tooth_thickness", "0 ±20", ("-20", "20", None)),
        ("helix_slope", "0 −8", ("-8", "0", None)),
        ("helix_slope", "−8 0", ("-8", "0", None)),
        ("helix_slope", "0 +8", ("0", "8", None)),
        ("helix_slope", "0 µm −8 µm", ("-8", "0", "um")),
        ("helix_slope", "max 5 min −3", ("-3", "5", None)),
        ("helix_crowning", "3-5", ("3", "5", None)),
        ("runout", "0-8", ("0", "8", None)),
        ("step", "0 −0,021 mm", ("-0.021", "0", "mm")),
        ("shaft", "35 h6 −0.016", ("34.984", "35", "mm")),
    ],
)
def test_a_sign_is_read_as_typed(key, text, expected):
    assert parse_limit(key, text) == (*sides(*expected[:2]), expected[2])


@pytest.mark.parametrize(
    ("key", "texts"),
    [
        ("helix_slope", ("3 −5", "3−5", "0-8", "0 - 8", "0µm-8µm", "8 −2", "5 -4", "5/3", "6 +2")),
        ("helix_slope", ("min 5 max 3", "< 8", "5 max 8")),
        ("runout", ("0 −8", "3 −5")),
        ("helix_crowning", ("6",)),
        ("backlash", ("100",)),
        ("base_tangent_deviation", ("41.535 ±20 µm", "41.535 0/−21 µm")),
        ("tooth_thickness", ("20 −5", "10 ±5", "−0.35 … −0.6", "41.514 … 41.535", "max 41.535")),
        ("bore", ("35 f7 −0.025", "35 H7 −0.025", "35/0.02 mm", "35/−0.02 mm", "35 ±1 %")),
        ("bore", ("100 −20 µm", "1.6-0.4 µm", "58 −62 HRC", "58-60-62 HRC", "2x45 ±1°")),
    ],
)
def test_a_sign_or_a_unit_is_never_guessed(key, texts):
    for text in texts:
        assert len(problems_of(parse_limit, key, text)) == 1


def test_a_span_needs_its_nominal():
    key = "base_tangent_deviation"

    def stored(text):
        return about_nominal(key, text, parse_limit(key, text))

    assert problems_of(stored, "41.514 … 41.535 mm")[0].code == "parts.size_needs_nominal"
    assert stored("0.35 … 0.4 mm") is None  # these are deviations
    # 2 in is 50.8 mm, and 0.001 in is 0.0254 mm.
    assert tuple(stored("2 −0.001 in").values()) == (*sides("50.8", "-0.0254", "0"), "mm")


def written_limits(rng):
    """Yield a key, a text, its sides, its unit, and whether the text has only that reading."""
    size = Decimal(rng.randint(5_000, 300_000)) / 1000
    low, high = (Decimal(each) / 1000 for each in sorted(rng.sample(range(-200, 200), 2)))
    step = high - low
    for key in ("bore", "base_tangent_deviation"):
        for text in (f"{size} {high:+}/{low:+}", f"Ø{size} {high:+} {low:+}"):
            yield key, text, size + low, size + high, "mm", True
        yield key, f"{size} ±{step}", size - step, size + step, "mm", True
        yield key, f"{size} +{step}", size, size + step, "mm", True
        yield key, f"{size} -{step}", size - step, size, "mm", True
        yield key, f"{size} 0/-{step}", size - step, size, "mm", True
        yield key, f"{size} (≤ {high:+}) mm", None, size + high, "mm", True
        yield key, f"0 -{step}", -step, 0, "mm", key != "bore"
    yield "bore", f"{size} H7 +{step}", size, size + step, "mm", True
    yield "bore", f"{size + low} … {size + high}", size + low, size + high, "mm", True

    low, high = sorted(rng.sample(range(-120, 120), 2))
    step = high - low + 2
    for key in ("helix_slope", "helix_crowning", "tooth_thickness"):
        is_plain = max(-low, high) >= 3  # a thickness under that may be in mm
        for text in (f"{high:+}/{low:+}", f"{high:+} {low:+}", f"{low} … {high}"):
            yield key, text, low, high, None, is_plain
        for text in (f"{high} {low}", f"{low} {high}", f"{low}-{high}", f"{high}/{low}"):
            yield key, text, low, high, None, False
        yield key, f"0 -{step}", -step, 0, None, True
        yield key, f"0 +{step}", 0, step, None, True
        yield key, f"±{step}", -step, step, None, True
        yield key, f"{rng.choice(('max', '≤'))} {high} µm", None, high, "um", True
        yield key, f"{rng.choice(('min', '≥'))} {low} µm", low, None, "um", True
    yield "runout", f"{step}", None, step, None, True
    yield "contact_height", f"{step % 90 + 5}", step % 90 + 5, None, None, True
    for between in (" … ", "-"):
        yield "hardness", f"{step}{between}{step + 4} HRC", step, step + 4, "HRC", True
    yield "angle", f"{step}° ±0.5°", step - 0.5, step + 0.5, "°", True


def test_random_limits_come_back_the_same_or_are_refused():
    rng = random.Random(22)
    for _ in range(150):
        for key, written, least, most, unit, is_plain in written_limits(rng):
            text = written.replace("-", rng.choice("-−–")).replace(".", rng.choice(".,"))
            try:
                limit = parse_limit(key, text)
            except InputError:
                assert not is_plain, (key, text)
            else:
                assert limit == (least, most, unit), (key, text)
