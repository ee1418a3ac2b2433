import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from acceptance.judging.sets import latest_sets
from tests.support import CAR, GOOD, check_of, check_text, gear_csv

EARLY, LATE = "2026-03-17 08:00:00", "2026-03-17 09:00:00"
BAD = GOOD | {"F″ir": 80}


def test_the_latest_set_counts_whichever_file_came_first():
    for files in ([(BAD, EARLY), (GOOD, LATE)], [(GOOD, LATE), (BAD, EARLY)]):
        [gear] = check_text(*(gear_csv(values, time=time) for values, time in files))
        assert (gear.verdict, gear.remeasured) == ("accepted", True)


def test_at_the_same_time_the_later_upload_counts():
    [gear] = check_text(gear_csv(GOOD), gear_csv(BAD))
    assert gear.verdict == "rejected"


def test_teeth_of_two_files_are_never_pooled():
    [gear] = check_text(gear_csv(GOOD | {"Fβr L2": 30}), gear_csv({"Fβr L2": 6}, time=LATE))
    assert (gear.verdict, check_of(gear, "helix").teeth) == ("incomplete", 1)


def test_the_working_flank_supersedes_readings_with_no_flank():
    unflanked = {"Fβr 1": 30, "Fβr 2": 5, "Fβr 3": 5}
    part = CAR | {"working_flank": "left"}
    [later] = check_text(gear_csv(unflanked), gear_csv(GOOD, time=LATE), part=part)
    [together] = check_text(gear_csv(GOOD | unflanked), part=part)
    assert (later.verdict, together.verdict) == ("accepted", "rejected")


def by_the_letter(readings):
    """The rule as the manual words it, one reading at a time."""
    latest = {}
    for series, upload in sorted({reading[:2] for reading in readings}):
        own = [reading for reading in readings if reading[:2] == (series, upload)]
        sets = [[]]
        for time in sorted({reading[2] for reading in own}):
            moment = [reading for reading in own if reading[2] == time]
            if {r[3] for r in moment} & {r[3] for r in sets[-1]}:
                sets.append([])
            sets[-1] += moment
        if series not in latest or sets[-1][-1][2] >= latest[series][-1][2]:
            latest[series] = sets[-1]
    return sorted(reading for readings in latest.values() for reading in readings)


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, 2), st.integers(0, 1), st.integers(0, 6), st.integers(0, 3)),
        min_size=1,
        max_size=40,
        unique=True,
    )
)
def test_sets_agree_with_the_rule_applied_one_reading_at_a_time(readings):
    series, upload, time, tooth = np.array(readings).T
    sets = latest_sets(series, upload, np.zeros_like(series), time, tooth)
    assert sorted(readings[row] for row in sets.rows) == by_the_letter(readings)
