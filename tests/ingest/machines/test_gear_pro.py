"""ZEISS GEAR PRO, and folders of one gear a file."""

import pytest

import gearqa
from tests.support import GOOD, gear_csv


def test_it_drafts_a_part_and_is_rejected_on_one_slope(cli, write, shared):
    file = shared / "formats/gear_pro/synthetic_12_chr.txt"
    assert (
        cli("parts", "add", write("p.toml", cli("parts", "draft", file, "--part", "G").out)).code
        == 0
    )
    options = gearqa.ReadOptions(part="G", batch="B")
    assert len(gearqa.read(file, options).table) == 110
    [gear] = gearqa.ingest(file, options).verdicts
    [failed] = [check for check in gear.checks if check.result in ("fail", "incomplete")]
    assert (gear.verdict, failed.characteristic) == ("rejected", "profile_slope")
    assert (failed.flank, failed.limit.section) == ("right", "-2")
    assert "Tooth 23" in failed.reason
    assert not any(check.remeasured for check in gear.checks)


@pytest.mark.parametrize(
    ("by", "batches"),
    [
        ("shift", ["2026-03-16-3", "2026-03-17-1", "2026-03-17-3"]),
        ("day", ["2026-03-17"]),
        ("week", ["2026-W12"]),
    ],
)
def test_a_folder_is_batched_by_its_times(cli, db, write, tmp_path, by, batches):
    (tmp_path / "in").mkdir()
    for n, time in enumerate(("05:59", "06:00", "23:00")):
        write(f"in/{n}.csv", gear_csv(GOOD, n, batch="", time=f"2026-03-17 {time}"))
    assert cli("ingest", "in", "--profile", write("p.toml", f'batch_by = "{by}"')).code == 0
    assert sorted(each.batch for each in gearqa.batches(db=db)) == batches


@pytest.mark.parametrize(
    ("unique", "said", "gears"),
    [("", "Question 1: Serial 001", 2), ("unique_serials = true", "back_in_batch", 1)],
)
def test_a_gear_that_is_measured_on_two_days(cli, db, write, unique, said, gears):
    profile = write("p.toml", f'batch_by = "day"\n{unique}')
    for day in (17, 18):
        file = write("a.csv", gear_csv(GOOD, batch="", time=f"2026-03-{day} 08:00"))
        run = cli("ingest", file, "--profile", profile)
    assert said in run.err
    assert len(gearqa.verdicts(db=db)) == gears
