"""The speed of backlash simulation, prediction and pairing.

python benchmarks/backlash_monte_carlo.py

Exits with 1 if a million assemblies from tolerances take a second or more.
"""

import sys
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from timeit import repeat

import numpy as np
import pandas as pd

from acceptance.assembly import pair_gears, parse_pair, predict_backlash, study_backlash

ASSEMBLIES = 1_000_000
GEARS = 10_000
TARGET_SECONDS = 1.0


def time_and_print(name: str, work: Callable[[], object]) -> float:
    """Print and return the best time of five runs, in seconds."""
    seconds = min(repeat(work, number=1, repeat=5))
    print(f"{name:<64}{seconds:7.3f} s")
    return seconds


def simulated_gears(seed: int) -> pd.DataFrame:
    """Draw the deviations of `GEARS` gears, in µm."""
    normal = partial(np.random.default_rng(seed).normal, size=GEARS)
    return pd.DataFrame(
        {
            "rack_shift": normal(-170, 45),
            "runout": normal(25, 5),
            "base_pitch": normal(0, 6),
            "helix": normal(9, 2),
        }
    )


def main() -> int:
    """Print the times, and return the exit code."""
    pair_file = files("sample_measurements") / "assembly/pair.toml"
    pair = parse_pair(pair_file.read_text("utf-8"))
    pinions = simulated_gears(seed=1)
    wheels = simulated_gears(seed=2)
    print("Best of five runs")
    study_times = []
    for distribution in ("uniform", "normal"):
        name = f"{ASSEMBLIES:,} assemblies by each of three formulas, {distribution}"
        study = partial(study_backlash, pair, samples=ASSEMBLIES, distribution=distribution)
        study_times.append(time_and_print(name, study))
    time_and_print(
        f"{ASSEMBLIES:,} assemblies of {GEARS:,} measured pinions and wheels",
        lambda: predict_backlash(pair, {"pinion": pinions, "wheel": wheels}, samples=ASSEMBLIES),
    )
    time_and_print(
        f"pairing {GEARS:,} pinions and wheels", lambda: pair_gears(pair, pinions, wheels)
    )
    return 0 if max(study_times) < TARGET_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
