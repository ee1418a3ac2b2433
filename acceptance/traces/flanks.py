"""Profile, helix and pitch results from their traces, in µm. No filter is applied."""

import numpy as np

from acceptance.traces.trace import Trace
from schemas.columns import Array, Mask


def fitted_line(trace: Trace, span: tuple[float, float] | None = None) -> np.polynomial.Polynomial:
    """Fit a line by least squares, over the evaluation range unless another span is given."""
    is_used = _has_value_within(trace, span or trace.evaluated)
    line = np.polynomial.Polynomial.fit(trace.positions[is_used], trace.values[is_used], 1)
    return line.convert()


def flank_results(trace: Trace) -> dict[str, float]:
    """Work out the slope, total and form deviations, and any tip relief, by characteristic."""
    line = fitted_line(trace)
    gradient = line(1) - line(0)
    is_evaluated = _has_value_within(trace, trace.evaluated)
    positions = trace.positions[is_evaluated]
    values = trace.values[is_evaluated]
    results = {
        f"{trace.kind}_slope": gradient * trace.slope_length,
        trace.kind: np.ptp(values),
        f"{trace.kind}_form": np.ptp(values - line(positions)),
    }
    if trace.relief and _has_value_within(trace, trace.relief).sum() > 2:
        relief = fitted_line(trace, trace.relief) - line
        results["tip_relief"] = relief(trace.relief[1])
    return {key: float(value) for key, value in results.items()}


def pitch_results(single: Array, cumulative: Array) -> dict[str, float]:
    """Work out the pitch results, by characteristic, from every tooth's deviations in order."""
    teeth_in_sector = max(1, int(len(single) / 8 + 0.5))
    from_tooth_before = single - np.roll(single, 1)
    over_sector = cumulative - np.roll(cumulative, teeth_in_sector)
    return {
        "single_pitch": float(np.abs(single).max()),
        "adjacent_pitch": float(np.abs(from_tooth_before).max()),
        "pitch_variation": float(np.ptp(single)),
        "cumulative_pitch": float(np.ptp(cumulative)),
        "sector_pitch": float(np.abs(over_sector).max()),
    }


def _has_value_within(trace: Trace, span: tuple[float, float]) -> Mask:
    is_missing: Mask = np.isnan(trace.values)
    return trace.within(span) & ~is_missing
