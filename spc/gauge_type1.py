"""The type 1 gauge study: one operator measures one reference many times."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from schemas.problems import Problem
from spc.gauge_step import step_warnings
from spc.noise import without_noise
from spc.series import as_series, exact_mean, missing_warnings, require_between, require_values

FEWEST_READINGS, _ADVISED_READINGS = 20, 25


@dataclass(frozen=True)
class Type1Study:
    """The indices and the t test of the bias are None when the readings do not vary."""

    count: int
    mean: float
    sigma: float
    bias: float
    warnings: tuple[Problem, ...]
    bias_p_value: float | None = None
    cg: float | None = None
    cgk: float | None = None


def type1_study(
    values: ArrayLike, *, reference: float, tolerance: float, share: float = 0.2
) -> Type1Study:
    """Compares six sigma of the readings with this `share` of the tolerance's width."""
    require_between("reference", reference, -math.inf)
    require_between("tolerance", tolerance, 0)
    require_between("share", share, 0, 1)
    series = as_series(values)
    readings = series[~np.isnan(series)]
    count = len(readings)
    require_values(count, 2)
    warnings = missing_warnings(series)
    if count < _ADVISED_READINGS:
        warnings += (Problem("spc.few_values", {"count": count, "advised": _ADVISED_READINGS}),)
    if count < FEWEST_READINGS:
        warnings += (Problem("spc.study_decides_nothing"),)
    warnings += step_warnings(readings, tolerance)
    mean = exact_mean(readings)
    sigma = float(np.std(without_noise(readings - mean, readings), ddof=1))
    bias = float(without_noise(mean - reference, readings))
    if sigma == 0:
        return Type1Study(count, mean, sigma, bias, (*warnings, Problem("spc.identical_repeats")))
    return Type1Study(
        count,
        mean,
        sigma,
        bias,
        warnings,
        bias_p_value=2 * float(stdtr(count - 1, -abs(bias) / sigma * math.sqrt(count))),
        cg=share * tolerance / (6 * sigma),
        cgk=(share * tolerance / 2 - abs(bias)) / (3 * sigma),
    )
