"""Klingelnberg's traces and double-flank curves, whole and damaged."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import gearqa
from acceptance.parts.specification import specify
from sample_measurements.flanks import Spur, as_curve, as_mka
from tests.ingest.tables.sheets import judge, values
from tests.support import problems_of

GEAR, AT = Spur(part="DF"), datetime(2026, 3, 17, 8)
MKA = as_mka(GEAR, np.random.default_rng(1), "B", "1", AT, points=60)
CURVE = as_curve(GEAR, np.random.default_rng(1), "B", "1", AT, points=360)
SIZES = {"module": 2.5, "teeth": 36, "face_width": 20}
FLANK = {"DF": specify("DF", SIZES | {"standard": "ISO 1328-1:2013", "accuracy": "7"})}
RADIAL = {"DF": specify("DF", SIZES | {"standard": "ISO 1328-2:1997", "radial_accuracy": 8})}
BY_FLANK = ["characteristic", "flank", "tooth"]


@pytest.fixture
def pinion(shared):
    return {end: shared / f"formats/klingelnberg/pinion_95911-neu.{end}" for end in ("mka", "mew")}


def test_the_real_traces_give_the_printed_values(pinion):
    traced, printed = (
        gearqa.read(each).table.set_index(BY_FLANK).value for each in pinion.values()
    )
    assert len(traced) == 55
    assert traced.tolist() == approx(printed[traced.index].tolist(), abs=0.1)
    only_printed = set(printed.index.difference(traced.index).get_level_values(0))
    assert not any(
        key.startswith(("profile", "helix", "runout")) or "pitch" in key for key in only_printed
    )


@pytest.mark.parametrize("order", [("mka", "mew"), ("mew", "mka")])
def test_both_files_are_one_measurement_in_which_the_printed_values_count(
    cli, write, pinion, order
):
    cli("parts", "add", write("p.toml", "[parts.P.limits]\nrunout = { max = 20 }"))
    printed = pinion["mew"].read_bytes()
    line = next(each for each in printed.splitlines() if each.lstrip().startswith(b"31610"))
    files = pinion | {"mew": write("a.mew", printed.replace(line, b"31610 : Fr : 21.0"))}
    first, second = (cli("ingest", files[end], "--part", "P", "--batch", "B") for end in order)
    assert (first.err.count("trace_differs"), second.err.count("trace_differs")) == (0, 1)
    [gear] = gearqa.verdicts()
    assert (gear.verdict, values(gear)["runout"]) == ("rejected", 21)
    assert not any(check.remeasured for check in gear.checks)
    assert len(gearqa.gear_chart("B", gear.serial).traces) == 15  # 12 flanks, 2 pitches, runout
    assert gearqa.verify() == []


def test_an_unchecked_setting_or_kind_of_gear_is_said(write):
    assert not gearqa.read(write("a.mka", MKA)).warnings
    odd = MKA.replace("23 :beta: 0", "23 :beta: 5").replace(
        "179 :Setting: VALUE: 1", "179 :Setting: VALUE: 0"
    )
    [warning] = gearqa.read(write("a.mka", odd)).warnings
    assert warning.params["names"] == "179 = 0, β = 5"


def outcome(text, parts):
    try:
        return [gear.verdict for gear in judge(text.encode(), parts=parts)]
    except gearqa.InputError as error:
        assert all(problem.text("en") and problem.text("ru") for problem in error.problems)
        return "refused"


WHOLE = pytest.mark.parametrize(
    ("text", "parts"), [(MKA, FLANK), (CURVE, RADIAL)], ids=["mka", "curve"]
)


@WHOLE
def test_a_whole_file_is_accepted(text, parts):
    assert outcome(text, parts) == ["accepted"]


@WHOLE
@given(share=st.floats(0.01, 0.99), at_a_line=st.booleans())
def test_a_cut_off_file_is_refused(text, parts, share, at_a_line):
    cut = text[: int(share * len(text))]
    assert outcome(cut.rpartition("\n")[0] + "\n" if at_a_line else cut, parts) == "refused"


@WHOLE
@given(share=st.floats(0.1, 0.99), junk=st.sampled_from(["x#", "\0", "§é", "1e999", "..", "99999"]))
def test_a_garbled_value_is_refused(text, parts, share, junk):
    at = text.rindex(".", 0, int(share * len(text)))
    assert outcome(text[:at] + junk + text[at:], parts) == "refused"


def curve(heights, angles=None):
    angles = np.arange(len(heights)) * 360 / len(heights) if angles is None else angles
    return "angle,radial_composite\n" + "".join(
        f"{a:g},{x:.3f}\n" for a, x in zip(angles, heights, strict=True)
    )


def test_the_tooth_value_is_of_any_window_also_across_the_join():
    heights = np.tile([0.1, -0.1], 360)
    heights[[717, 4, 300]] = 6, -5, 8  # the first two are 3.5° apart, and a pitch is 10°
    [gear] = judge(curve(heights), parts=RADIAL, serial="1")
    assert values(gear) == {"radial_composite_total": 13, "radial_composite_tooth": 11}


TURN = 5 * np.sin(np.arange(720) * 2 * np.pi / 720) + 2 * np.sin(np.arange(720) * 2 * np.pi / 20)


@pytest.mark.parametrize(
    ("kept", "code"),
    [
        (np.arange(700), "curve_not_a_turn"),
        (np.arange(0, 720, 3), "curve_too_coarse"),
        (np.r_[:300, 320:720], "curve_too_coarse"),
        (np.r_[:300, 280:720], "curve_garbled"),
    ],
)
def test_a_curve_that_misses_teeth_is_refused(kept, code):
    [problem] = problems_of(judge, curve(TURN[kept], kept / 2), parts=RADIAL, serial="1")
    assert problem.code == f"formats.{code}"


@pytest.mark.parametrize("count", [{}, {"points_a_turn": 720}])
def test_one_column_by_a_profile(count):
    def judged(heights):
        text = "".join(f"{x:.3f}\n" + "\n" * (n % 20 == 19) for n, x in enumerate(heights))
        profile = {"columns": {"#1": "radial_composite"}} | count
        return judge(text, profile=profile, parts=RADIAL, serial="1")

    [gear] = judged(TURN)
    assert values(gear)["radial_composite_total"] == approx(np.ptp(TURN), abs=0.002)
    assert problems_of(judged, TURN[:710])[0].code.startswith("formats.curve_other")


def test_one_column_with_decimal_commas():
    text = "".join(f"{x:.2f}\n" for x in TURN).replace(".", ",")
    profile = {"columns": {"#1": "radial_composite"}, "decimal": "comma"}
    [gear] = judge(text, profile=profile, parts=RADIAL, serial="1")
    assert values(gear)["radial_composite_total"] == approx(np.ptp(TURN), abs=0.02)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (curve(np.where(np.arange(720) > 100, 3, TURN)), "formats.curve_stuck"),
        (curve(np.clip(TURN, -3, 3)), "formats.curve_stuck"),
        (curve(TURN).replace(f"\n90,{TURN[180]:.3f}", "\n90,"), "formats.curve_garbled"),
        (curve(TURN, np.arange(720) / 1.8), "formats.curve_other_teeth"),
        ("profile_band L1\n-1\n", "readings.only_from_traces"),
    ],
    ids=["stuck", "clipped", "blank", "gon", "typed K-chart"],
)
def test_a_signal_that_proves_nothing_is_refused(text, code):
    assert [each.code for each in problems_of(judge, text, parts=RADIAL, serial="1")] == [code]


@pytest.mark.parametrize(("sizes", "verdict"), [((1, 9), "rejected"), ((9, 1), "accepted")])
def test_two_runs_in_one_file_are_two_attempts(sizes, verdict):
    rows = (
        f"2026-03-17 0{n}:00:00,{row}\n"
        for n, size in enumerate(sizes)
        for row in curve(size * TURN).splitlines()[1:]
    )
    [gear] = judge("measured_at,angle,radial_composite\n" + "".join(rows), parts=RADIAL, serial="1")
    assert (gear.verdict, gear.checks[0].attempts) == (verdict, 2)


def test_only_printed_results_outrank_a_trace_and_they_may_come_late():
    def run(hour, **faults):
        return as_mka(
            Spur("DF", **faults), np.random.default_rng(1), "B", "1", AT.replace(hour=hour)
        )

    bad, good = run(8, helix_error=6), run(9)
    slopes = [f"{key} {side}{n}" for key in ("fHβ", "Fβ") for side in "LR" for n in (1, 13, 25)]
    typed = f"serial,measured_at,{','.join(slopes)}\n1,{AT}{',3' * len(slopes)}\n"
    assert [x.verdict for x in judge(bad, typed, parts=FLANK)] == ["rejected"]
    header = bad.partition("Flankenlinie")[0].replace("KS.MK.FILE", "KS.MW.FILE")
    printed = header + "".join(
        f"104{s}{n} : Fb x {1 + 12 * (n - 1)} : 30.0\n" for s in "12" for n in (1, 2, 3)
    )
    assert [x.verdict for x in judge(bad, good, printed, parts=FLANK)] == ["accepted"]
