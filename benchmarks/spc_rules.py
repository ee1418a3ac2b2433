"""Individuals and moving range charts with all eight Nelson rules, against the peer `shewhart`.

The peer is no dependency. Install it in a folder of its own:

    pip install --no-deps --target PEER shewhart
    PYTHONPATH=PEER python benchmarks/spc_rules.py
"""

import sys
import timeit
import tracemalloc

import numpy as np
import shewhart

from spc.baseline import estimate_individuals
from spc.charts import Chart, individuals_chart, moving_range_chart
from spc.series import Floats

POINTS = 1_000_000
SPEEDUP_WANTED = 20
MEMORY_SLACK = 1.1


def chart(values: Floats) -> tuple[Chart, Chart]:
    """Chart the values against limits estimated from them."""
    parameters = estimate_individuals(values)
    return individuals_chart(values, parameters), moving_range_chart(values, parameters)


def peak_bytes_a_point(values: Floats) -> float:
    """Measure the peak memory of charting, for each point."""
    tracemalloc.start()
    chart(values)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / len(values)


def main() -> int:
    """Print the speed and the memory. Return 1 if it is too slow or its memory is not linear."""
    values = np.random.default_rng(0).normal(size=4 * POINTS)
    timed = values[:POINTS]
    ours = min(timeit.repeat(lambda: chart(timed), number=1, repeat=3))
    peer = min(timeit.repeat(lambda: shewhart.imr(timed, rules="nelson"), number=1, repeat=3))
    print(f"{POINTS:,} points: gearqa {ours:.3f} s, shewhart {peer:.2f} s, {peer / ours:.0f} times")
    peaks = {size: peak_bytes_a_point(values[:size]) for size in (POINTS // 4, POINTS, 4 * POINTS)}
    for size, peak in peaks.items():
        print(f"{size:,} points: peak memory {peak:.1f} bytes a point")
    is_linear = max(peaks.values()) <= MEMORY_SLACK * min(peaks.values())
    return 0 if peer / ours >= SPEEDUP_WANTED and is_linear else 1


if __name__ == "__main__":
    sys.exit(main())
