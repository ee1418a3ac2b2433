"""The type 1 gauge study: one operator measures one reference many times."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from schemas.problems import Problem
from spc.gauge_step import step_warnings
from spc.noise import without_noise
from spc.series import as_series, exact_mean, missing_warnings, require_between, require_values

FEWEST_READINGS = 20
_ADVISED_READINGS = 25


@dataclass(frozen=True)
class Type1Study:
    """A gauge's scatter and bias on one reference, in the readings' unit.

    The indices and the t test of the bias are None when the readings do not vary.
    """

    count: int
    mean: float
    sigma: float
    bias: float  # the mean less the reference
    warnings: tuple[Problem, ...]
    bias_p_value: float | None = None  # the chance of so large a bias if the gauge has none
    cg: float | None = None
    cgk: float | None = None


def type1_study(
    values: ArrayLike, *, reference: float, tolerance: float, share: float = 0.2
) -> Type1Study:
    """Compute Cg = share · T / 6s and Cgk = (share · T / 2 − |bias|) / 3s, and test the bias.

    Args:
        values: Repeated readings of the reference, in any one unit.
        reference: Its true value, in that unit.
        tolerance: The width T of the specification, in that unit.
        share: How much of the tolerance the gauge may use, between 0 and 1.

    Raises:
        InputError: The values are not one row of at least two numbers, the reference is not
            finite, the tolerance is not positive, or the share is out of its range.

    Here s = 1 and the bias is 1.5, so Cg = 0.2 · 60 / 6 and Cgk = (6 − 1.5) / 3:

    >>> study = type1_study([9, 10, 11], reference=8.5, tolerance=60)
    >>> study.cg, study.cgk
    (2.0, 1.5)
    """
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
    study = Type1Study(count=count, mean=mean, sigma=sigma, bias=bias, warnings=warnings)
    if sigma == 0:
        return replace(study, warnings=(*warnings, Problem("spc.identical_repeats")))
    t_statistic = abs(bias) / sigma * math.sqrt(count)
    return replace(
        study,
        bias_p_value=2 * float(stdtr(count - 1, -t_statistic)),
        cg=share * tolerance / (6 * sigma),
        cgk=(share * tolerance / 2 - abs(bias)) / (3 * sigma),
    )
