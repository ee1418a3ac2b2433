"""Synthetic gears of 12 traces each: their size in the store, their overlay, and their hints.

python benchmarks/traces.py [GEARS]

Needs chromium. Exits with 1 if a target is missed.
"""

import shutil
import sys
import tempfile
import time
from collections import defaultdict
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from playwright.sync_api import sync_playwright
from served import Served

import gearqa
from sample_measurements.flanks import Spur, as_curve, as_mka

PART = 'standard = "ISO 1328-1:2013"\naccuracy = "7"\nmodule = 2.5\nteeth = 36\nface_width = 20\n'


class Fault(NamedTuple):
    """A fault that gears are given."""

    field: str  # of `Spur`
    cause: str  # the hint that it should get
    least: float
    most: float


OF_FLANKS = [
    Fault("eccentricity", "eccentricity", 8, 25),
    Fault("wobble", "wobble", 6, 20),
    Fault("pressure_error", "pressure_angle", 4, 12),
    Fault("helix_error", "helix_angle", 1, 4),
    Fault("taper", "taper", 10, 30),
]
OF_CURVES = [Fault("eccentricity", "eccentricity", 8, 25), Fault("nick", "nick", 10, 30)]
POINTS = 480  # of a trace, as on the real machine


def check_hints(db: Path, part: str, count: int, as_text, faults: list[Fault]) -> bool:
    """Store gears of which every other has a fault. Return whether the hints meet their targets.

    `as_text` writes a gear's file.
    """
    rng = np.random.default_rng(7)
    part_file = db.with_name("part.toml")
    part_file.write_text(f"[parts.{part}]\n{PART}")
    gearqa.add_parts(part_file, db=db)
    file = db.with_name("gear.txt")
    errors = defaultdict(list)  # by cause, the relative error of each hint's size
    has_other_hints = defaultdict(list)
    has_false_hints = []
    for number in range(count):
        fault = faults[number // 2 % len(faults)]
        size = rng.uniform(fault.least, fault.most)
        if number % 2 == 0:
            size = 0
        gear = Spur(
            part,
            towards=rng.uniform(0, 360),
            nicked_tooth=int(rng.integers(1, 37)),
            **{fault.field: size},
        )
        batch = f"B{number // 100}"
        measured_at = datetime(2026, 3, 2) + timedelta(minutes=10 * number)
        file.write_text(as_text(gear, rng, batch=batch, serial=str(number), at=measured_at))
        gearqa.ingest(file, db=db)
        chart = gearqa.gear_chart(batch, str(number), part=part, db=db)
        hints = {cause.kind: cause.size for cause in chart.causes}
        if size:
            errors[fault.cause].append(abs(hints.get(fault.cause, 0) / size - 1))
            has_other_hints[fault.cause].append(len(hints) > 1)
        else:
            has_false_hints.append(bool(hints))

    for cause, of_cause in errors.items():
        within = np.mean(np.array(of_cause) <= 0.1)
        print(
            f"{part} {cause:15} {len(of_cause)} gears, within 10 %: {within:.1%}, "
            f"worst {max(of_cause):.1%}, with another hint {np.mean(has_other_hints[cause]):.1%}"
        )
    false_share = np.mean(has_false_hints)
    print(f"{part}: {false_share:.1%} of {len(has_false_hints)} gears with no fault got a hint")
    worst_error = max(map(max, errors.values()))
    return false_share <= 0.05 and worst_error <= 0.1


def seconds_to_draw(db: Path) -> float:
    """Time the overlay page until both flanks' charts are drawn. Return the median of three."""
    with Served(db) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.goto(f"{server.address.rstrip('/')}/parts")
        page.wait_for_selector("main h1")
        times = []
        for kind in ("profile", "helix", "profile"):
            began = time.perf_counter()
            page.goto(f"{server.address.rstrip('/')}/traces?part=FLANKS&kind={kind}")
            page.locator(".js-plotly-plot .scatterlayer .trace").last.wait_for(state="attached")
            page.locator(".js-plotly-plot").nth(1).wait_for()
            times.append(time.perf_counter() - began)
    print("overlay in the browser, s:", *(f"{seconds:.2f}" for seconds in times))
    return float(np.median(times))


def main(count: int, folder: Path) -> int:
    """Print the figures, and return the exit code."""
    db = folder / "gears.duckdb"
    flank_hints_hold = check_hints(db, "FLANKS", count, partial(as_mka, points=POINTS), OF_FLANKS)
    kilobytes = db.stat().st_size / count / 1000
    print(f"{kilobytes:.1f} kB a gear, with its original file")
    is_small_and_fast = kilobytes < 30 and seconds_to_draw(db) < 2
    curve_hints_hold = check_hints(db, "CURVES", count // 5, as_curve, OF_CURVES)
    return 0 if flank_hints_hold and is_small_and_fast and curve_hints_hold else 1


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as name:
        sys.exit(main(count, Path(name)))
