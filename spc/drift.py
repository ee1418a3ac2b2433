"""How many more items until a steady trend, such as tool wear, reaches a limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.lives import burrs, jumps
from spc.noise import comparable, without_noise
from spc.series import (
    Flags,
    Floats,
    Integers,
    as_positions,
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
_LIVES_LEARNT_FROM, _SHORTEST_LIFE = 8, 6
# No two tools wear alike: the least scatter of their slopes, with one life known and with more.
_ONE_LIFE_SCATTER, _LEAST_SCATTER = 0.3, 0.15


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
    earlier_lives: int = 0  # how many tool lives before `start` have helped to give the slope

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
    freedom: int


def forecast_drift(
    values: ArrayLike,
    *,
    lsl: float | None = None,
    usl: float | None = None,
    item_numbers: ArrayLike | None = None,
    confidence: float = 0.95,
    changes: ArrayLike = (),
    batches: ArrayLike | None = None,
) -> Forecast:
    """`item_numbers` place the values in production when only some items are measured.

    `changes` are the positions of the first items after known tool changes or set-ups. With each
    value's batch in `batches`, offsets between batches are not taken for a trend.
    """
    series = as_series(values)
    require_limits(lsl, usl)
    require_between("confidence", confidence, 0, 1)
    numbers = as_series(np.arange(len(series)) if item_numbers is None else item_numbers)
    labels = np.zeros(len(series)) if batches is None else np.asarray(batches)
    require_same_length(series, numbers, labels)
    if np.isnan(numbers).any() or (np.diff(numbers) <= 0).any():
        raise refusal("spc.bad_item_numbers")
    known = as_positions(changes, len(series) + 1)
    present = np.flatnonzero(~np.isnan(series))
    is_burr = burrs(series[present], np.searchsorted(present, known))
    left_out, present = present[is_burr], present[~is_burr]
    starts = np.union1d(np.searchsorted(present, known), jumps(series[present]))
    *lives, present = np.split(present, starts[starts > 0])
    if bend := _last_break(numbers[present], series[present]):
        lives, present = [], present[bend:]
    start = int(present[0]) if len(present) else int(known.max(initial=0))
    count = int((left_out >= start).sum())
    warnings = (*missing_warnings(series), *[Problem("spc.burrs", {"count": count})] * (count > 0))
    result = Forecast(outcome="too_few", start=start, warnings=warnings)

    def too_few() -> Forecast:
        if (
            not start
            or (known >= start).any()
            or not len(before := series[:start][~np.isnan(series[:start])])
        ):
            return result
        given: dict[str, Any] = {"usl": usl} if series[present[-1]] > before[-1] else {"lsl": lsl}
        if None in given.values():
            return result
        given |= {"item_numbers": numbers[:start], "changes": known, "batches": labels[:start]}
        earlier = forecast_drift(series[:start], confidence=confidence, **given)
        return _after_a_jump(earlier, float(series[present[-1]])) or result

    if len(present) < _SHORTEST_STRETCH:
        return too_few() if len(present) else result

    x, y = numbers[present] - numbers[-1], series[present]
    line = _fit_line(x, y)
    lives = [own for own in lives if len(own) >= _SHORTEST_LIFE][-_LIVES_LEARNT_FROM:]
    if learnt := _with_earlier(line, x, [_fit_line(numbers[own], series[own]) for own in lives]):
        line, result = learnt, replace(result, earlier_lives=len(lives))
        p_value = _slope_p_value(line)
    elif len(present) < FEWEST_POINTS:
        return too_few()
    else:
        p_value = max(_slope_p_value(line), _p_value_between_batches(x, y, labels[present]))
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


def _after_a_jump(earlier: Forecast, level: float) -> Forecast | None:
    """A worn tool that jumps towards its limit is failing: the old trend goes on from there."""
    if earlier.limit is None or not earlier.slope or earlier.level is None:
        return None
    if (level - earlier.level) * earlier.slope <= 0:
        return None
    left = max((earlier.limit - level) / earlier.slope, 0)
    warnings = (*(x for x in earlier.warnings if x.code != "spc.jumped"), Problem("spc.jumped"))
    at_most = Remaining(left, 0, left)
    return replace(earlier, level=level, to_limit=at_most, to_first_rejects=None, warnings=warnings)


def sure_trends(p_values: Sequence[float], false_share: float = 0.05) -> Flags:
    """Benjamini and Hochberg's choice among many series: of those chosen, few are false."""
    ordered = np.sort(p_values)
    passing = ordered[
        ordered <= false_share * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    ]
    return np.asarray(p_values) <= passing.max(initial=-1)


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
    return _Line(middle, mean, slope, variance, slope_variance, len(x), correlation, len(x) - 2)


def _slope_p_value(line: _Line) -> float:
    return _t_test(line.slope, line.slope_variance, line.freedom)


def _t_test(slope: float, variance: float, freedom: int) -> float:
    return 2 * float(stdtr(freedom, -abs(slope) / variance**0.5)) if variance else float(not slope)


def _p_value_between_batches(x: Floats, y: Floats, labels: np.ndarray) -> float:
    """A true trend shows within the batches, or else in the row of their means."""
    batch: Integers = np.cumsum(np.append(False, labels[1:] != labels[:-1]))
    sizes = np.bincount(batch)
    if len(sizes) == 1:
        return 0.0
    middles, means = np.bincount(batch, x) / sizes, np.bincount(batch, y - y[0]) / sizes
    p_values = [_slope_p_value(_fit_line(middles, means))] if len(sizes) > 2 else []
    if (freedom := len(x) - len(sizes) - 1) > 0:
        across, rise = x - middles[batch], without_noise(y - y[0] - means[batch], y)
        slope = float(across @ rise / (across @ across))
        residuals = without_noise(rise - slope * across, y)
        p_values.append(
            _t_test(slope, float(residuals @ residuals / (across @ across)) / freedom, freedom)
        )
    return min(1.0, len(p_values) * min(p_values))


def _with_earlier(line: _Line, x: Floats, earlier: list[_Line]) -> _Line | None:
    """The slope, weighed with that of earlier lives, if they wore and this one may do the same."""
    if not any(each.variance for each in earlier):
        return None
    slopes = np.array([each.slope for each in earlier])
    usual = float(slopes.mean())
    least = (_ONE_LIFE_SCATTER if len(earlier) == 1 else _LEAST_SCATTER) * usual
    error = np.mean([each.slope_variance for each in earlier])
    scatter = max(slopes.var(ddof=len(slopes) > 1), error, least**2) * (1 + 1 / len(earlier))
    every = [line, *earlier]
    freedoms = [each.freedom for each in every]
    variance = float(np.average([each.variance for each in every], weights=freedoms))
    own = variance / float(np.sum((x - line.middle) ** 2))
    if usual**2 < 2.2**2 * scatter or (line.slope - usual) ** 2 > 2**2 * (own + scatter):
        return None
    slope = float((line.slope * scatter + usual * own) / (own + scatter))
    both = own * scatter / (own + scatter)
    return replace(line, slope=slope, variance=variance, slope_variance=both, freedom=sum(freedoms))


def _remaining(line: _Line, limit: float, sigmas: float, confidence: float) -> Remaining:
    """Fieller's interval for distance / slope, which is bounded when the slope is significant."""
    freedom, speed = line.freedom, abs(line.slope)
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
