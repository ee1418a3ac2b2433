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
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright
from served import Served

import gearqa
from sample_measurements.flanks import Spur, as_curve, as_mka

PART = 'standard = "ISO 1328-1:2013"\naccuracy = "7"\nmodule = 2.5\nteeth = 36\nface_width = 20\n'
# Each fault's cause, and the least and the largest size that it is given.
OF_FLANKS = {
    "eccentricity": ("eccentricity", 8, 25),
    "wobble": ("wobble", 6, 20),
    "pressure_error": ("pressure_angle", 4, 12),
    "helix_error": ("helix_angle", 1, 4),
    "taper": ("taper", 10, 30),
}
OF_CURVES = {"eccentricity": ("eccentricity", 8, 25), "nick": ("nick", 10, 30)}
POINTS = 480  # a trace, as on the real machine


def measure(folder: Path, part: str, count: int, writer, faults: dict, points: int) -> bool:
    """Every other gear has a fault."""
    rng, db, file = np.random.default_rng(7), folder / "gears.duckdb", folder / "gear.txt"
    (folder / "part.toml").write_text(f"[parts.{part}]\n{PART}")
    gearqa.add_parts(folder / "part.toml", db=db)
    errors, hinted = defaultdict(list), []
    for n in range(count):
        fault = list(faults)[n // 2 % len(faults)]
        kind, least, most = faults[fault]
        size = rng.uniform(least, most) * (n % 2)
        place = {"towards": rng.uniform(0, 360), "nicked_tooth": int(rng.integers(1, 37))}
        batch, at = f"B{n // 100}", datetime(2026, 3, 2) + timedelta(minutes=10 * n)
        file.write_text(
            writer(Spur(part, **place, **{fault: size}), rng, batch, str(n), at, points)
        )
        gearqa.ingest(file, db=db)
        found = {x.kind: x.size for x in gearqa.gear_chart(batch, str(n), part=part, db=db).causes}
        if size:
            errors[kind].append((abs(found.get(kind, 0) / size - 1), len(found) > 1))
        else:
            hinted.append(bool(found))
    for kind, own in errors.items():
        error, others = np.array(own).T
        print(
            f"{part} {kind:15} {len(own)} gears, within 10 %: {np.mean(error <= 0.1):.1%}, "
            f"worst {error.max():.1%}, with another hint {others.mean():.1%}"
        )
    print(f"{part}: {np.mean(hinted):.1%} of {len(hinted)} gears with no fault got a hint")
    return np.mean(hinted) <= 0.05 and max(x for own in errors.values() for x, _ in own) <= 0.1


def seconds_to_draw(db: Path) -> float:
    """The median of three, from asking for the page until both flanks' charts are drawn."""
    with Served(db) as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"{server.address.rstrip('/')}/parts")
        page.wait_for_selector("main h1")
        times = []
        for kind in ("profile", "helix", "profile"):
            began = time.perf_counter()
            page.goto(f"{server.address.rstrip('/')}/traces?part=FLANKS&kind={kind}")
            page.locator(".js-plotly-plot .scatterlayer .trace").last.wait_for(state="attached")
            page.locator(".js-plotly-plot").nth(1).wait_for()
            times.append(time.perf_counter() - began)
    print("overlay in the browser, s:", *(f"{each:.2f}" for each in times))
    return float(np.median(times))


def main(count: int) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        is_met = measure(folder, "FLANKS", count, as_mka, OF_FLANKS, POINTS)
        size = (folder / "gears.duckdb").stat().st_size / count / 1000
        print(f"{size:.1f} kB a gear, with its original file")
        is_met &= size < 30 and seconds_to_draw(folder / "gears.duckdb") < 2
        return measure(folder, "CURVES", count // 5, as_curve, OF_CURVES, 720) and is_met


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 1000))
