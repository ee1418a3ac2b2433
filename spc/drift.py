"""How many more items until a steady trend, such as tool wear, reaches a limit."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.noise import comparable, without_noise
from spc.series import (
    Floats,
    as_series,
    exact_mean,
    missing_warnings,
    require_between,
    require_limits,
    require_same_length,
)

FEWEST_POINTS = 10
_SHORTEST_STRETCH = 3
_FIRST_WINDOW = 2000


@dataclass(frozen=True)
class Remaining:
    """Items after the last one, with a confidence interval. Zero means already there."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The trend of the points from position `start`, which follows the last break in the series.

    `level` is the trend line at the last point and `slope` its change an item. `to_limit` is for
    the line itself, when half the items are rejects; `to_first_rejects` is for the line plus 3σ.
    """

    outcome: Literal["too_few", "no_trend", "no_limit_ahead", "approaching"]
    start: int
    warnings: tuple[Problem, ...]
    level: float | None = None
    slope: float | None = None
    p_value: float | None = None
    limit: float | None = None
    to_limit: Remaining | None = None
    to_first_rejects: Remaining | None = None

    @property
    def summary(self) -> Message:
        return Message(f"spc.drift_{self.outcome}", vars(self.to_limit) if self.to_limit else {})


@dataclass(frozen=True)
class _Line:
    """A least-squares line through (`middle`, `mean`), with the last item at zero."""

    middle: float
    mean: float
    slope: float
    variance: float
    slope_variance: float
    count: int
    lag_correlation: float


def forecast_drift(
    values: ArrayLike,
    *,
    lsl: float | None = None,
    usl: float | None = None,
    item_numbers: ArrayLike | None = None,
    confidence: float = 0.95,
) -> Forecast:
    """`item_numbers` place the values in production when only some items are measured."""
    series = as_series(values)
    require_limits(lsl, usl)
    require_between("confidence", confidence, 0, 1)
    numbers = as_series(np.arange(len(series)) if item_numbers is None else item_numbers)
    require_same_length(series, numbers)
    if np.isnan(numbers).any() or (np.diff(numbers) <= 0).any():
        raise refusal("spc.bad_item_numbers")
    present = np.flatnonzero(~np.isnan(series))
    present = present[_last_break(numbers[present], series[present]) :]
    start = int(present[0]) if len(present) else 0
    result = Forecast(outcome="too_few", start=start, warnings=missing_warnings(series))
    if len(present) < FEWEST_POINTS:
        return result

    line = _fit_line(numbers[present] - numbers[-1], series[present])
    p_value = _slope_p_value(line)
    level = line.mean - line.slope * line.middle
    result = replace(result, level=level, slope=line.slope, p_value=p_value)
    if p_value >= 1 - confidence:
        return replace(result, outcome="no_trend")
    limit = usl if line.slope > 0 else lsl
    if limit is None:
        return replace(result, outcome="no_limit_ahead")
    if line.lag_correlation > 2.5 / math.sqrt(line.count):
        result = replace(result, warnings=(*result.warnings, Problem("spc.not_a_straight_line")))
    return replace(
        result,
        outcome="approaching",
        limit=limit,
        to_limit=_remaining(line, limit, 0, confidence),
        to_first_rejects=_remaining(line, limit, 3, confidence),
    )


def _fit_line(x: Floats, y: Floats) -> _Line:
    middle, mean = float(x.mean()), exact_mean(y)
    across = x - middle
    slope = float(across @ (y - mean) / (across @ across))
    slope = slope if without_noise(slope * np.ptp(x), y) else 0.0
    residuals = without_noise(y - mean - slope * across, y)
    squares = float(residuals @ residuals)
    variance = squares / (len(x) - 2)
    correlation = float(residuals[1:] @ residuals[:-1]) / squares if squares else 0.0
    slope_variance = variance / float(across @ across)
    return _Line(middle, mean, slope, variance, slope_variance, len(x), correlation)


def _slope_p_value(line: _Line) -> float:
    if line.variance == 0:
        return float(line.slope == 0)
    return 2 * float(stdtr(line.count - 2, -abs(line.slope) / math.sqrt(line.slope_variance)))


def _remaining(line: _Line, limit: float, sigmas: float, confidence: float) -> Remaining:
    """Fieller's interval for distance / slope, which is bounded when the slope is significant."""
    freedom, speed = line.count - 2, abs(line.slope)
    t_squared = float(stdtrit(freedom, (1 + confidence) / 2)) ** 2
    distance = (limit - line.mean) * math.copysign(1, line.slope) - sigmas * line.variance**0.5
    distance_variance = line.variance * (1 / line.count + sigmas**2 / (2 * freedom))
    lead = speed**2 - t_squared * line.slope_variance
    half = math.sqrt(t_squared * (distance**2 * line.slope_variance + lead * distance_variance))
    crossings = distance / speed, (distance * speed - half) / lead, (distance * speed + half) / lead
    return Remaining(*comparable(np.maximum(np.add(line.middle, crossings), 0)).tolist())


def _last_break(x: Floats, y: Floats) -> int:
    """Looks back through ever longer windows, so that old tool changes cost nothing."""
    start, window = 0, _FIRST_WINDOW
    while True:
        oldest = max(start, len(x) - window)
        if found := _strongest_break(x[oldest:], y[oldest:]):
            start = oldest + found
        elif oldest == start:
            return start
        else:
            window *= 4


def _strongest_break(x: Floats, y: Floats) -> int:
    """Where two lines explain the points far better than one, as after a tool change; else 0."""
    count = len(x)
    if count < FEWEST_POINTS:
        return 0
    line = _fit_line(x, y)
    if line.variance == 0:
        return 0
    residuals = y - line.mean - line.slope * (x - line.middle)
    before = _explained(x, residuals)[: count + 1 - 2 * _SHORTEST_STRETCH]
    after = _explained(x[::-1], residuals[::-1])[: len(before)][::-1]
    gains = comparable((before + after) / (residuals @ residuals))
    # An F test with two degrees of freedom, corrected for trying every position.
    p_value = len(gains) * max(1 - gains.max(), 0) ** ((count - 4) / 2)
    return int(gains.argmax()) + _SHORTEST_STRETCH if p_value < 0.001 else 0


def _explained(x: Floats, y: Floats) -> Floats:
    """The sum of squares that a line explains in each opening stretch, from the shortest up."""
    x = x - x[0]
    count, sum_x, sum_y, sum_xx, sum_xy = (
        np.cumsum(term)[_SHORTEST_STRETCH - 1 :] for term in (np.ones(len(x)), x, y, x * x, x * y)
    )
    return sum_y**2 / count + (sum_xy - sum_x * sum_y / count) ** 2 / (sum_xx - sum_x**2 / count)
