"""A process's center and sigma, estimated once from a baseline so that they can be frozen.

Each function takes the baseline as its `first` points (default: all) less the `excluded` positions.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.constants import by_size, c4, d2
from spc.noise import without_noise
from spc.series import (
    Flags,
    Floats,
    as_fractions,
    as_positions,
    as_series,
    exact_mean,
    require_between,
    require_values,
)
from spc.subgroups import Subgroups

ADVISED_POINTS = 20
ZONE_SCORES = (-3, -2, -1, 0, 0, 1, 2, 3)


@dataclass(frozen=True)
class Parameters:
    """`sigma` is always that of single values; `count` is the points it was estimated from.

    `zones`, if given, are the values that count as −3, −2, −1, −0, +0, 1, 2 and 3 sigmas.
    """

    center: float
    sigma: float
    estimator: str = "given"
    count: int = 0
    warnings: tuple[Problem, ...] = ()
    zones: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.center) and 0 <= self.sigma < math.inf):
            raise refusal("spc.bad_parameters")


def estimator_name(estimator: str) -> Message:
    return Message(f"spc.estimator_{estimator}")


def estimate_individuals(
    values: ArrayLike, *, first: int | None = None, excluded: ArrayLike = ()
) -> Parameters:
    """The mean, and the mean moving range over d2. Gaps are closed up."""
    series = as_series(values)
    kept = series[_chosen(series, first, excluded)]
    require_values(len(kept), 2)
    sigma = float(np.abs(without_noise(np.diff(kept), kept)).mean()) / d2(2)
    return _estimated(exact_mean(kept), sigma, "moving_range", len(kept))


def estimate_subgroups(
    groups: Subgroups,
    estimator: Literal["range", "standard_deviation", "pooled"] = "range",
    *,
    first: int | None = None,
    excluded: ArrayLike = (),
) -> Parameters:
    """The grand mean, and sigma within subgroups. A subgroup of one counts in the mean only."""
    if estimator not in ("range", "standard_deviation", "pooled"):
        raise refusal("spc.bad_setting", name="estimator", value=estimator)
    kept = _chosen(groups.means, first, excluded)
    spread = kept & (groups.sizes > 1)
    if not spread.any():
        return estimate_individuals(groups.means[kept])
    sizes, deviations = groups.sizes[spread], groups.standard_deviations[spread]
    if estimator == "range":
        sigma = np.mean(groups.ranges[spread] / by_size(d2, sizes))
    elif estimator == "standard_deviation":
        sigma = np.mean(deviations / by_size(c4, sizes))
    else:
        freedom = sizes - 1
        sigma = np.sqrt(np.average(deviations**2, weights=freedom)) / c4(int(freedom.sum()) + 1)
    center = exact_mean(groups.means[kept], groups.sizes[kept])
    return _estimated(center, float(sigma), estimator, int(kept.sum()))


def estimate_proportion(
    rejects: ArrayLike, sizes: ArrayLike, *, first: int | None = None, excluded: ArrayLike = ()
) -> Parameters:
    """All rejects over all inspected, and the binomial sigma of one item."""
    fractions, inspected = as_fractions(rejects, sizes)
    kept = _chosen(fractions, first, excluded)
    require_values(int(kept.sum()), 1)
    center = exact_mean(fractions[kept], inspected[kept])
    return _estimated(center, math.sqrt(center * (1 - center)), "binomial", int(kept.sum()))


def _chosen(points: Floats, first: int | None, excluded: ArrayLike) -> Flags:
    chosen = ~np.isnan(points)
    if first is not None:
        require_between("first", first, 0)
        require_values(len(points), first)
        chosen[first:] = False
    chosen[as_positions(excluded, len(points))] = False
    return chosen


def _estimated(center: float, sigma: float, estimator: str, count: int) -> Parameters:
    warnings = []
    if count < ADVISED_POINTS:
        warnings.append(Problem("spc.short_baseline", {"count": count, "advised": ADVISED_POINTS}))
    if sigma == 0:
        warnings.append(Problem("spc.no_variation"))
    return Parameters(center, sigma, estimator, count, tuple(warnings))
