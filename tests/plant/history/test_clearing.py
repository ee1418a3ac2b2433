"""When a later set clears a failure, and what the gear's reason says when it does not."""

import pytest

import gearqa
from tests.support import CAR, CASES, COMPOSITE, GOOD, check_of, check_text, gear_csv

DAY = "2021-03-17"
EARLY, LATE = f"{DAY} 08:00:00", f"{DAY} 09:00:00"
BAD = GOOD | {"F″ir": 80}
LONG = "part,batch,serial,date,feature,tooth,flank,value\n"


def rows(*readings):
    return LONG + "".join(f"CAR,B1,001,{','.join(map(str, each))}\n" for each in readings)


@pytest.mark.parametrize(
    ("failed_at", "good_at", "why"),
    [
        (EARLY, LATE, None),
        (EARLY, f"{DAY} 08:00:01", None),  # another file is another run
        (LATE, EARLY, "dated_earlier"),
        (EARLY, EARLY, "same_time"),
        (DAY, EARLY, None),
        (LATE, DAY, "order_unknown"),
        (DAY, "2021-03-16", "dated_earlier"),
        ("", "", None),
        (EARLY, "", None),
        ("", LATE, "dated_earlier"),  # the failure counts as measured today
        ("2190-01-01 08:00", "", None),
        ("2190-01-01 08:00", "2190-01-01 09:00", None),
        ("2190-01-01 09:00", "2190-01-01 08:00", "dated_earlier"),
        ("2021-10-31T02:50:00+02:00", "2021-10-31T02:10:00+01:00", None),
        ("2021-10-31T02:10:00+01:00", "2021-10-31T02:50:00+02:00", "dated_earlier"),
        ("2021-03-17T08:00:00Z", "2021-03-17T09:00:00+01:00", "same_time"),
    ],
)
def test_a_good_file_after_a_failing_one(zone, failed_at, good_at, why):
    zone("Europe/Berlin")
    [gear] = check_text(gear_csv(BAD, time=failed_at), gear_csv(GOOD, time=good_at))
    check = check_of(gear, "radial_composite_total")
    assert (gear.verdict, check.to_dict()["uncleared"]) == ("rejected" if why else "accepted", why)
    assert (check.attempts, check.has_failed) == (2, not why)


def test_a_pass_that_arrived_first_does_not_clear_and_says_what_to_do():
    [gear] = check_text(gear_csv(GOOD, time=LATE), gear_csv(BAD, time=EARLY))
    assert gear.verdict == "rejected"
    assert "a clock may be slow. Measure it again, or have an engineer settle" in gear.remarks()[0]


@pytest.mark.parametrize(
    ("second", "keys", "verdict"),
    [("29", {}, "rejected"), ("30", {}, "accepted"), ("29", {"same_run_seconds": 5}, "accepted")],
)
def test_one_files_readings_are_one_run_until_a_pause(second, keys, verdict):
    again = gear_csv(GOOD, time=f"{DAY} 08:00:{second}").partition("\n")[2]
    [gear] = check_text(gear_csv(BAD, time=EARLY) + again, part=CAR | keys)
    assert gear.verdict == verdict


def test_a_run_goes_on_through_other_characteristics():
    readings = [("00", "Vwr", 31), ("20", "Frr", 20), ("40", "Vwr", 20)]
    [gear] = check_text(rows(*((f"{DAY} 08:00:{s}", key, "", "", v) for s, key, v in readings)))
    assert (gear.verdict, gear.remeasured) == ("rejected", False)


def test_of_a_tooth_read_twice_the_worse_counts_and_only_once():
    teeth = [(1, 2), (2, 5), (3, 5), (1, -8)]
    helix = rows(*((f"{DAY} 08:00:0{n}", "Fβr", t, "L", v) for n, (t, v) in enumerate(teeth)))
    [gear] = check_text(helix)
    check = check_of(gear, "helix")
    assert (check.teeth, check.value) == (3, 0.667)  # (−8 + 5 + 5) / 3


def test_teeth_of_two_files_are_never_pooled():
    [gear] = check_text(gear_csv(GOOD, time=EARLY), gear_csv({"Fβr L2": 6}, time=LATE))
    assert (gear.verdict, check_of(gear, "helix").teeth) == ("incomplete", 1)


def test_the_bad_tooth_alone_is_cleared_but_completes_nothing():
    files = gear_csv(COMPOSITE | {"Fβr L2": 30}, time=EARLY), gear_csv({"Fβr L2": 6}, time=LATE)
    assert [gear.verdict for gear in check_text(*files)] == ["incomplete"]


def test_more_teeth_at_uneven_places_do_not_hide_a_mean_that_is_still_over():
    teeth = {f"Fβr L{tooth}": 9.5 for tooth in (1, 11, 20)}
    again = gear_csv(teeth | {"Fβr L2": 9.5}, time=LATE)
    assert [gear.verdict for gear in check_text(gear_csv(teeth, time=EARLY), again)] == ["rejected"]


def test_the_working_flank_clears_readings_with_no_flank():
    unflanked = {"Fβr 1": 30, "Fβr 2": 5, "Fβr 3": 5}
    part = CAR | {"working_flank": "left"}
    [later] = check_text(gear_csv(unflanked, time=EARLY), gear_csv(GOOD, time=LATE), part=part)
    [together] = check_text(gear_csv(GOOD | unflanked), part=part)
    assert (later.verdict, together.verdict) == ("accepted", "rejected")


@pytest.mark.parametrize("together", [True, False])
def test_a_difference_between_the_flanks_stands_too(together):
    # Base pitch is ±16 and may differ by 16 within a gear; 10 − (−10) is 20.
    part = CAR | {"require": ["base_pitch"]}
    left, right = {"fpbr L1": 10, "fpbr L2": 0}, {"fpbr R1": -10, "fpbr R2": 0}
    first = [GOOD | left | right] if together else [GOOD | left, right]
    files = [gear_csv(values, time=EARLY) for values in first]

    def after(values):
        [gear] = check_text(*files, gear_csv(values, time=LATE), part=part)
        return gear.verdict

    assert after({"fpbr L2": 1}) == "rejected"
    assert after(dict.fromkeys(left | right, 1)) == "accepted"


def test_a_process_warning_follows_the_latest_set():
    files = (
        gear_csv(GOOD | {"Frr 1": 90, "Frr 2": 90}, time=EARLY),
        gear_csv({"Frr 1": 9}, time=LATE),
    )
    [gear] = check_text(*files)
    assert check_of(gear, "runout").result == "pass"


def test_beyond_the_parts_attempts_only_settling_clears():
    def third_attempt(attempts):
        values = (80, 75, 60)
        files = (gear_csv(GOOD | {"F″ir": v}, time=f"{DAY} 0{n}:00") for n, v in enumerate(values))
        [gear] = check_text(*files, part=CAR | {"attempts": attempts})
        return gear.verdict, check_of(gear, "radial_composite_total").to_dict()["uncleared"]

    assert third_attempt(3) == ("accepted", None)
    assert third_attempt(2) == ("rejected", "out_of_attempts")


def test_an_export_cut_in_mid_run_adds_nothing():
    teeth = [(f"{DAY} 08:00:0{n}", "Fβr", n, "L", 5) for n in (1, 2, 3)]
    for files in ((teeth, teeth[2:]), (teeth[:2], teeth)):
        [gear] = check_text(gear_csv(COMPOSITE), *(rows(*each) for each in files))
        assert (gear.verdict, gear.remeasured) == ("accepted", False)


def test_a_failure_with_no_time_counts_again_unless_its_log_has_grown():
    log, mended = gear_csv(BAD, time=""), gear_csv({"F″ir": 50}, time="")
    failing_line = log.partition("\n")[2]
    other_gear = gear_csv(GOOD, serial="002", time="").partition("\n")[2]

    def after(text):
        return next(iter(check_text(log, mended, text))).verdict

    assert after(log + other_gear) == "accepted"
    assert after(gear_csv({"F″ir": 80}, time="")) == "rejected"
    assert after(log + other_gear + failing_line) == "rejected"


def test_a_repeat_counts_once_the_first_upload_is_void(db, add):
    first = add(BAD, time=EARLY)
    add(BAD, GOOD, time=EARLY)
    gearqa.void(first.id, "Sent twice", db=db)
    assert [(g.verdict, g.attempts) for g in gearqa.verdicts(db=db)] == [
        ("rejected", 1),
        ("accepted", 1),
    ]


def test_a_growing_log_leaves_a_release_standing(db, write):
    log = gear_csv(GOOD)
    gearqa.ingest(write("log.csv", log), db=db)
    gearqa.dispose("B1", "release", "Good", db=db)
    gearqa.ingest(write("log.csv", log + gear_csv(GOOD, batch="B2").partition("\n")[2]), db=db)
    assert not gearqa.batches(batch="B1", db=db)[0].changed_after_release


def test_check_knows_the_stored_failure_unless_it_is_given_parts(cli, db, add, write):
    add(BAD, time=LATE)
    old_pass = write("old.csv", gear_csv(GOOD, serial="1", time=EARLY))
    assert cli("check", old_pass).code == 1
    assert cli("check", old_pass, "--parts", CASES / "parts.toml").code == 0
    assert len(gearqa.uploads(db=db)) == 1
