"""Control charts of any data against given parameters. No chart estimates its own limits."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.baseline import ZONE_SCORES, Parameters
from spc.constants import by_size, c4, d2, d3
from spc.noise import difference, exceeds, falls_short
from spc.rules import BEYOND_LIMITS, NELSON, find_signals
from spc.series import Floats, Integers, as_fractions, as_series, missing_warnings, require_between
from spc.subgroups import Subgroups

_WIDTH = 3.0
# Below this many expected rejects a batch, three-sigma limits are a rough fit to the binomial.
_FEW_REJECTS = 5


@dataclass(frozen=True, eq=False)
class Chart:
    """Every array has one entry a point. `sigma` is the plotted statistic's: one zone's width."""

    kind: str
    points: Floats
    center: Floats
    sigma: Floats
    lcl: Floats
    ucl: Floats
    signals: Mapping[str, Integers]
    warnings: tuple[Problem, ...]
    zones: tuple[float, ...] = field(default=(), kw_only=True)  # as in `Parameters`

    @property
    def scores(self) -> Floats:
        """Each point's distance from the center, on a scale that has the limits at ±3."""
        if self.zones:
            return _zone_scores(self.points, self.zones)
        return _scores(self.points, self.center, self.sigma, _WIDTH)


@dataclass(frozen=True, eq=False)
class CusumChart(Chart):
    """`points` are the upper sums. The lower sums are zero or negative."""

    lower_sums: Floats

    @property
    def scores(self) -> Floats:
        larger = np.where(exceeds(-self.lower_sums, self.points), self.lower_sums, self.points)
        return larger * _WIDTH / self.ucl


def chart_name(kind: str) -> Message:
    return Message(f"spc.chart_{kind}")


def individuals_chart(
    values: ArrayLike,
    parameters: Parameters,
    rules: Iterable[str] = NELSON,
    *,
    zero_bounded: bool = False,
) -> Chart:
    points, sigma, warnings = _means(values, parameters)
    chart = _chart("individuals", points, parameters.center, sigma, warnings, zero_bounded, rules)
    if not (zones := parameters.zones):
        return chart
    lines = max(zones[0], 0 if zero_bounded else -math.inf), (zones[3] + zones[4]) / 2, zones[-1]
    lcl, center, ucl = (np.broadcast_to(float(line), points.shape) for line in lines)
    signals = find_signals(_zone_scores(points, zones), chart.signals)
    return replace(chart, lcl=lcl, center=center, ucl=ucl, signals=signals, zones=zones)


def moving_range_chart(values: ArrayLike, parameters: Parameters) -> Chart:
    """Each range stands at the later point of its pair, so the first point is missing."""
    series = as_series(values)
    present = np.flatnonzero(~np.isnan(series))
    ranges = np.full(len(series), np.nan)
    ranges[present[1:]] = _gaps(series[present])
    center, sigma = d2(2) * parameters.sigma, d3(2) * parameters.sigma
    return _chart("moving_range", ranges, center, sigma, missing_warnings(series))


def xbar_chart(
    groups: Subgroups,
    parameters: Parameters,
    rules: Iterable[str] = NELSON,
    *,
    zero_bounded: bool = False,
) -> Chart:
    points, sigma, warnings = _means(groups, parameters)
    return _chart("xbar", points, parameters.center, sigma, warnings, zero_bounded, rules)


def range_chart(groups: Subgroups, parameters: Parameters) -> Chart:
    center = by_size(d2, groups.sizes) * parameters.sigma
    sigma = by_size(d3, groups.sizes) * parameters.sigma
    return _chart("range", groups.ranges, center, sigma, groups.warnings)


def s_chart(groups: Subgroups, parameters: Parameters) -> Chart:
    bias = by_size(c4, groups.sizes)
    center, sigma = bias * parameters.sigma, np.sqrt(1 - bias**2) * parameters.sigma
    return _chart("s", groups.standard_deviations, center, sigma, groups.warnings)


def p_chart(
    rejects: ArrayLike,
    sizes: ArrayLike,
    parameters: Parameters,
    rules: Iterable[str] = (BEYOND_LIMITS,),
) -> Chart:
    """Only the center is used: the binomial sigma follows from it and each batch's size."""
    fractions, inspected = as_fractions(rejects, sizes)
    center = parameters.center
    if not 0 <= center <= 1:
        raise refusal("spc.bad_setting", name="center", value=center)
    warnings = missing_warnings(fractions)
    if falls_short(center * inspected, _FEW_REJECTS).any():
        warnings += (Problem("spc.few_rejects", {"advised": _FEW_REJECTS}),)
    sigma = np.sqrt(center * (1 - center) / inspected)
    return _chart("p", fractions, center, sigma, warnings, rules=rules, ceiling=1)


def ewma_chart(
    data: ArrayLike | Subgroups,
    parameters: Parameters,
    *,
    weight: float = 0.2,
    width: float = _WIDTH,
    zero_bounded: bool = False,
) -> Chart:
    """Starts from the center; the limits follow the exact variance, for unequal subgroups too."""
    require_between("weight", weight, 0, math.nextafter(1, 2))
    require_between("width", width, 0)
    means, sigma, warnings = _means(data, parameters)
    center = parameters.center
    points = center + _decaying_sum(weight * (means - center), 1 - weight)
    variances = np.where(np.isnan(means), np.nan, (weight * sigma) ** 2)
    spread = np.sqrt(_decaying_sum(variances, (1 - weight) ** 2))
    return _chart("ewma", points, center, spread, warnings, zero_bounded, width=width)


def cusum_chart(
    data: ArrayLike | Subgroups,
    parameters: Parameters,
    *,
    allowance: float = 0.5,
    threshold: float = 5.0,
    ceiling: float = math.inf,
) -> CusumChart:
    """The tabular CUSUM in sigmas of a point, with no head start and no reset after a signal."""
    require_between("allowance", allowance, 0)
    require_between("threshold", threshold, 0)
    means, sigma, warnings = _means(data, parameters)
    if parameters.sigma == 0:
        warnings += (Problem("spc.no_variation"),)
    scores = _scores(means, parameters.center, sigma, threshold + allowance)
    upper = _floored_sum(scores - allowance, ceiling)
    lower = 0 - _floored_sum(-scores - allowance, ceiling)
    ones = np.ones(len(means))
    return CusumChart(
        kind="cusum",
        points=upper,
        lower_sums=lower,
        center=0 * ones,
        sigma=ones,
        lcl=-threshold * ones,
        ucl=threshold * ones,
        signals=find_signals(np.maximum(upper, -lower) * _WIDTH / threshold, [BEYOND_LIMITS]),
        warnings=warnings,
    )


def _gaps(values: Floats) -> Floats:
    return np.abs(difference(values[1:], values[:-1]))


def _means(
    data: ArrayLike | Subgroups, parameters: Parameters
) -> tuple[Floats, Floats | float, tuple[Problem, ...]]:
    """The points of a chart of location, their sigma, and the warnings about the data."""
    if isinstance(data, Subgroups):
        sizes = np.where(data.sizes > 0, data.sizes, np.nan)
        return data.means, parameters.sigma / np.sqrt(sizes), data.warnings
    series = as_series(data)
    return series, parameters.sigma, missing_warnings(series)


def _chart(
    kind: str,
    points: Floats,
    center: Floats | float,
    sigma: Floats | float,
    warnings: tuple[Problem, ...],
    zero_bounded: bool = True,
    rules: Iterable[str] = (BEYOND_LIMITS,),
    *,
    width: float = _WIDTH,
    ceiling: float = math.inf,
) -> Chart:
    # The rules put the limits at three sigma, wherever this chart has them.
    signals = find_signals(_scores(points, center, sigma * (width / _WIDTH), _WIDTH), rules)
    if np.any(sigma == 0):
        warnings += (Problem("spc.no_variation"),)
        # There are no zones and no patterns without a sigma: only leaving the center signals.
        signals = {
            rule: found if rule in (BEYOND_LIMITS, "we1") else found[:0]
            for rule, found in signals.items()
        }
    lcl = np.maximum(center - width * sigma, 0 if zero_bounded else -math.inf)
    ucl = np.minimum(center + width * sigma, ceiling)
    center, sigma, lcl, ucl = (
        np.broadcast_to(np.asarray(line, dtype=np.float64), points.shape)
        for line in (center, sigma, lcl, ucl)
    )
    return Chart(kind, points, center, sigma, lcl, ucl, signals, warnings)


def _scores(points: Floats, center: Floats | float, sigma: Floats | float, limit: float) -> Floats:
    """Distances from the center in sigmas. With no sigma, any distance is past the `limit`."""
    if np.any(sigma == 0):
        return np.sign(difference(points, center)) * (limit + 1)
    return (points - center) / sigma


def _zone_scores(points: Floats, zones: tuple[float, ...]) -> Floats:
    """Beyond the limits, the outermost zone's width goes on."""
    above = np.maximum(points - zones[-1], 0) / (zones[-1] - zones[-2])
    below = np.minimum(points - zones[0], 0) / (zones[1] - zones[0])
    return np.interp(points, zones, ZONE_SCORES) + above + below


def _decaying_sum(terms: Floats, decay: float) -> Floats:
    present = ~np.isnan(terms)
    sums = terms.copy()
    sums[present] = list(accumulate(terms[present].tolist(), lambda sum_, new: decay * sum_ + new))
    return sums


def _floored_sum(terms: Floats, ceiling: float) -> Floats:
    """s = max(0, s + term), which is the plain sum's height above its lowest point so far."""
    if ceiling < math.inf:
        steps = np.nan_to_num(terms).tolist()
        held = accumulate(steps, lambda sum_, new: min(max(sum_ + new, 0), ceiling), initial=0.0)
        return np.array(list(held)[1:]) + 0 * terms
    sums = np.nancumsum(terms)
    return np.where(np.isnan(terms), np.nan, sums - np.minimum.accumulate(np.minimum(sums, 0)))
