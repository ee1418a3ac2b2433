"""Baselines and alarms on a real store."""

from datetime import datetime, timedelta
from itertools import count

import pytest
from pytest import approx

import gearqa
from sample_measurements import PARTS, measurement_files
from tests.support import problems_of

# Mean 50 and a mean moving range of 2, so sigma is 1.773 and the upper limit is 55.3.
STEADY = [49, 51] * 10
START = datetime(2026, 3, 2)


@pytest.fixture
def measure(db, write):
    """Uploads F″ir of new gears, a minute apart, numbered from 1."""
    minutes = count(1)

    def upload(values, machine="M1", batch="B", serial=None):
        rows = [
            f"CAR,{batch},{serial or n},{START + timedelta(minutes=n)},{machine},{value}\n"
            for value, n in zip(values, minutes, strict=False)
        ]
        text = "part,batch,serial,measured_at,machine,F″ir\n" + "".join(rows)
        return gearqa.ingest(write("gears.csv", text), db=db)

    return upload


def test_limits_are_provisional_until_frozen_and_then_never_move(db, measure):
    measure(STEADY)
    assert gearqa.trend("CAR", "F″ir", db=db).to_dict()["provisional"]
    gearqa.freeze_baseline("CAR", "F″ir", db=db)
    measure([60] * 20)
    result = gearqa.trend("CAR", "F″ir", db=db).to_dict()
    assert (result["provisional"], result["center"]) == (False, 50)
    assert result["ucl"] == approx(50 + 3 * 2 / 1.128, abs=0.01)
    assert result["signals"]["1"] == list(range(21, 41))
    assert (result["usl"], result["capability"]["cp"]) == (70, None)


def test_a_range_with_a_point_left_out_and_versions(cli, measure):
    measure([*STEADY, 69, 30])
    freeze = ("baselines", "freeze", "--part", "CAR", "--characteristic", "F″ir")
    cli(*freeze, "--until", "2026-03-02 00:21", "--exclude", "21=chip on the arbor", "--by", "QE")
    cli(*freeze)
    cli(*freeze, "--machine", "M1")
    first, *others = cli("baselines", "list", "--format", "json").json["baselines"]
    assert (first["center"], first["count"], first["frozen_by"]) == (50, 20, "QE")
    assert first["excluded"] == {"B/21": "chip on the arbor"}
    assert [(each["machine"], each["version"]) for each in others] == [("", 2), ("M1", 1)]
    assert "reason" in cli(*freeze, "--exclude", "21").err
    assert "batch/serial" in cli(*freeze, "--exclude", "99=burr").err


def test_a_remeasured_gear_is_one_point(db, measure):
    measure([48, 69, 50])
    measure([52], serial="2")
    assert gearqa.trend("CAR", "F″ir", db=db).series.values.tolist() == [48, 50, 52]


def test_a_continuing_run_is_one_alarm_and_a_later_one_is_another(cli, db, measure):
    measure(STEADY)
    gearqa.freeze_baseline("CAR", "F″ir", rules="1", db=db)
    assert measure([50, 55]).alarms == ()
    assert [len(measure([value]).alarms) for value in (56, 57, 50, 58)] == [1, 0, 0, 0]
    [alarm] = gearqa.alarms(db=db)
    assert (alarm.points, alarm.rules) == (3, ["1"])

    assert cli("alarms", "acknowledge", alarm.id, "--cause", " ", "--action", "x").code == 2
    assert cli("alarms", "acknowledge", alarm.id, "--cause", "hob", "--action", "changed").code == 0
    assert cli("alarms", "acknowledge", alarm.id, "--cause", "hob", "--action", "again").code == 2
    measure([59])
    assert gearqa.alarms(db=db) == []
    [closed] = cli("alarms", "list", "--all", "--format", "json").json["alarms"]
    assert (closed["cause"], closed["continues"]) == ("hob", True)

    assert len(measure([*STEADY, 60]).alarms) == 1
    assert len(gearqa.alarms(only_open=False, db=db)) == 2


def test_a_run_rule_looks_back_across_uploads_and_batches(db, measure):
    measure([51, 49] * 10)
    gearqa.freeze_baseline("CAR", "F″ir", rules="2", db=db)
    raised = [len(measure([51] * 3, batch=batch).alarms) for batch in "XYZ"]
    assert raised == [0, 0, 1]


def test_a_machines_baseline_watches_only_that_machine(db, measure):
    measure(STEADY)
    gearqa.freeze_baseline("CAR", "F″ir", machine="M1", db=db)
    assert measure([60], machine="M2").alarms == ()
    assert [alarm.machine for alarm in measure([60]).alarms] == ["M1"]


def test_subgroups_are_consecutive_gears_of_a_batch(db, measure):
    measure(STEADY)
    gearqa.freeze_baseline("CAR", "F″ir", chart="xbar-r", subgroup_size=4, db=db)
    # The limit of a mean of four is 50 + 3 · (2 / 2.059) / 2 = 51.46, and that of a range 4.56.
    [alarm] = measure([47, 53, 47, 53, 50], batch="C").alarms
    assert alarm.rules == ["spread"]
    assert gearqa.trend("CAR", "F″ir", db=db).positions.tolist()[-6:] == [4, 5, 5, 5, 5, 6]


def test_an_ambiguous_or_absent_series_is_refused(db, write):
    text = "part,batch,serial,Fβr L1,Fβr R1\nCAR,B,1,5,5\n"
    gearqa.ingest(write("a.csv", text), db=db)
    for arguments, code in [
        (("CAR", "helix"), "control.which_flank"),
        (("CAR", "runout"), "control.no_series"),
        (("BUS", "helix"), "control.nothing_stored"),
    ]:
        assert problems_of(gearqa.trend, *arguments, db=db)[0].code == code


def test_the_samples_wear_and_fixture_shift_raise_alarms(tmp_path):
    db = tmp_path / "month.duckdb"
    gearqa.add_parts(PARTS, db=db)
    for file in measurement_files():
        gearqa.ingest(file, db=db)
        if file.name == "week1_2_cmm.csv":
            gearqa.freeze_baseline("CAR-2ND", "f″ir", db=db)
            gearqa.freeze_baseline("TRUCK-4TH", "F″ir", db=db)

    def longest(part):
        return max(gearqa.alarms(part, db=db), key=lambda alarm: alarm.points)

    rejected = [gear for gear in gearqa.verdicts("CAR-2ND", db=db) if gear.verdict == "rejected"]
    # The hob starts to wear on 11 November, and the fixture shifts on the 17th.
    assert datetime(2026, 11, 11) < longest("CAR-2ND").first_at < datetime(2026, 11, 17)
    assert min(gear.measured_at for gear in rejected) > datetime(2026, 11, 20)
    assert longest("TRUCK-4TH").first_at.date() == datetime(2026, 11, 17).date()

    forecast = gearqa.trend("CAR-2ND", "f″ir", until="2026-11-19", db=db).study.forecast
    # From 13 µm at 0.95 µm a day and 12 gears a day, 22 µm is 114 gears on; 84 are made by then.
    assert forecast.to_limit.low < 114 - 84 < forecast.to_limit.high
    batches = gearqa.trend("CAR-2ND", db=db).study.chart
    assert (batches.kind, batches.center[0]) == ("p", approx(len(rejected) / 240))


def test_a_reconstructed_tolerance_is_marked_in_a_trend(cli, write):
    # Table 6's cumulative pitch for degree 7 and 160 to 315 mm is reconstructed.
    rack = 'standard = "GOST 10242-81"\naccuracy = "7-C"\nmodule = 3\nlength = 200\nface_width = 30'
    cli("parts", "add", write("p.toml", f"[parts.R]\n{rack}\n"))
    cli("ingest", write("a.csv", "part,batch,serial,Fpr,Fpgr\nR,B,1,50,30\nR,B,2,54,33\n"))
    trend = ("spc", "--part", "R", "--characteristic")
    assert "The limit is unconfirmed." in cli(*trend, "Fpr").out
    assert cli(*trend, "Fpgr", "--format", "json").json["unconfirmed"] is False
