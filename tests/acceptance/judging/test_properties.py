"""What must never change a verdict, and what must."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from tests.support import check_text

HEADINGS = "part,batch,serial,measured_at,characteristic,tooth,flank,value,unit"
TIME = "2026-03-17 08:00:00"
KEYS = [
    ("radial_composite_total", ""),
    ("radial_composite_tooth", ""),
    ("base_tangent_variation", ""),
    *(("helix", tooth) for tooth in (1, 11, 20)),
]


def tenths(low, high):
    return st.integers(10 * low, 10 * high).map(lambda n: Decimal(n) / 10)


def gears(total, tooth, variation, helix):
    """Lists of gears, each a mapping of (characteristic, tooth) to a value in µm."""
    values = st.tuples(total, tooth, variation, helix, helix, helix)
    return st.lists(values.map(lambda v: dict(zip(KEYS, v, strict=True))), min_size=1, max_size=8)


# Around the limits of 70, 22, 30 and 9, so that each verdict is common.
NEAR_THE_LIMITS = gears(
    tenths(66, 71), tenths(19, 23), tenths(25, 30), tenths(6, 10) | tenths(-10, -8)
)
GOOD_GEARS = gears(tenths(20, 70), tenths(5, 22), tenths(5, 30), tenths(1, 9))


def rows_of(gears):
    return [(n, key, tooth, v) for n, gear in enumerate(gears) for (key, tooth), v in gear.items()]


def long_csv(rows, unit="um", divisor=1):
    lines = [
        f"CAR,B,{serial},{TIME},{key},{tooth},{'left' if tooth else ''},{value / divisor},{unit}"
        for serial, key, tooth, value in rows
    ]
    return "\n".join([HEADINGS, *lines])


def results(*texts):
    return {gear.serial: gear.to_dict() for gear in check_text(*texts)}


def by_arithmetic(gear):
    total, tooth, variation, *helix = gear.values()
    over = [value for value in helix if abs(value) > 9]
    allowed = len(over) == 1 and abs(over[0]) <= 10 and max(helix) - min(helix) <= 18
    helix_passes = abs(sum(helix)) <= 27 and (not over or allowed)
    passes = total <= 70 and tooth <= 22 and variation <= 30 and helix_passes
    return "accepted" if passes else "rejected"


@given(NEAR_THE_LIMITS)
def test_verdicts_agree_with_plain_arithmetic(gears):
    judged = check_text(long_csv(rows_of(gears)))
    assert [gear.verdict for gear in judged] == list(map(by_arithmetic, gears))


@given(NEAR_THE_LIMITS, st.data())
def test_row_order(gears, data):
    rows = rows_of(gears)
    assert results(long_csv(data.draw(st.permutations(rows)))) == results(long_csv(rows))


@given(NEAR_THE_LIMITS)
def test_units(gears):
    rows = rows_of(gears)
    assert (
        results(long_csv(rows, "mm", 1000))
        == results(long_csv(rows, ""))
        == results(long_csv(rows))
    )


@given(NEAR_THE_LIMITS)
def test_long_or_wide(gears):
    lines = [f"CAR,B,{n},{TIME},{','.join(map(str, g.values()))}" for n, g in enumerate(gears)]
    headings = "part,batch,serial,measured_at,F″ir,f″ir,Vwr,Fβr L1,Fβr L11,Fβr L20"
    assert results("\n".join([headings, *lines])) == results(long_csv(rows_of(gears)))


@given(NEAR_THE_LIMITS, st.data())
def test_splitting_a_file_by_characteristic(gears, data):
    rows = rows_of(gears)
    keys = data.draw(st.permutations(sorted({row[1] for row in rows})))
    files = [long_csv([row for row in rows if row[1] == key]) for key in keys]
    assert results(*files) == results(long_csv(rows))


@given(GOOD_GEARS, st.data())
def test_removing_a_required_reading_never_leaves_a_gear_accepted(gears, data):
    rows = rows_of(gears)
    assert check_text(long_csv(rows)).all_accepted
    serial = rows.pop(data.draw(st.integers(0, len(rows) - 1)))[0]
    assert results(long_csv(rows))[str(serial)]["verdict"] == "incomplete"
