"""Profile, helix and pitch results from their traces. No filter is applied."""

import numpy as np

from acceptance.traces.trace import Trace
from schemas.columns import Array


def fitted_line(trace: Trace, span: tuple[float, float] | None = None) -> np.polynomial.Polynomial:
    """By least squares, over the evaluation range unless another is given."""
    own = trace.within(span or trace.evaluated) & ~np.isnan(trace.values)
    return np.polynomial.Polynomial.fit(trace.positions[own], trace.values[own], 1).convert()


def flank_results(trace: Trace) -> dict[str, float]:
    """By characteristic."""
    line, own = fitted_line(trace), trace.within(trace.evaluated) & ~np.isnan(trace.values)
    values = trace.values[own]
    results = {
        f"{trace.kind}_slope": (line(1) - line(0)) * trace.slope_length,
        trace.kind: np.ptp(values),
        f"{trace.kind}_form": np.ptp(values - line(trace.positions[own])),
    }
    if trace.relief and (trace.within(trace.relief) & ~np.isnan(trace.values)).sum() > 2:
        results["tip_relief"] = (fitted_line(trace, trace.relief) - line)(trace.relief[1])
    return {key: float(value) for key, value in results.items()}


def pitch_results(single: Array, cumulative: Array) -> dict[str, float]:
    """One entry a tooth, round the gear."""
    sector = max(1, int(len(single) / 8 + 0.5))
    return {
        "single_pitch": float(np.abs(single).max()),
        "adjacent_pitch": float(np.abs(single - np.roll(single, 1)).max()),
        "pitch_variation": float(np.ptp(single)),
        "cumulative_pitch": float(np.ptp(cumulative)),
        "sector_pitch": float(np.abs(cumulative - np.roll(cumulative, sector)).max()),
    }
