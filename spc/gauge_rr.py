"""Crossed gauge R&R: every operator measures every part the same number of times."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.constants import d2, d3
from spc.gauge_step import step_warnings
from spc.noise import comparable, without_noise
from spc.series import Floats, as_series, require_between, require_same_length

_POOL_ABOVE = 0.05  # the interaction's p-value above which it joins the repeatability
_STUDY_SIGMAS = 6
_ADVISED_PARTS = 10
_FEWEST_PARTS = 5
_FEWEST_READINGS = 30
_ADVISED_CATEGORIES = 5


@dataclass(frozen=True)
class AnovaRow:
    """One source of variation in an analysis of variance, with its F test if it has one."""

    freedom: int
    sum_of_squares: float
    mean_square: float
    f: float | None = None
    p_value: float | None = None


@dataclass(frozen=True)
class Anova:
    """An analysis of variance, with the rows part, operator, interaction and repeatability."""

    full: Mapping[str, AnovaRow]
    # Where the interaction is not significant, the table with it joined to the repeatability.
    pooled: Mapping[str, AnovaRow] | None


@dataclass(frozen=True)
class GaugeStudy:
    """The components of a gauge study's variation: standard deviations, in the readings' unit."""

    method: str
    repeatability: float  # between one operator's readings of one part
    operator: float  # between operators
    interaction: float | None  # of operator and part, which only ANOVA can separate
    part_variation: float
    tolerance: float | None  # the width of the specification
    anova: Anova | None
    warnings: tuple[Problem, ...]

    @property
    def reproducibility(self) -> float:
        """The operators' variation together with the interaction."""
        return math.hypot(self.operator, self.interaction or 0)

    @property
    def grr(self) -> float:
        """The variation of measuring: repeatability together with reproducibility."""
        return math.hypot(self.repeatability, self.reproducibility)

    @property
    def total_variation(self) -> float:
        """The variation of measuring together with that of the parts."""
        return math.hypot(self.grr, self.part_variation)

    @property
    def percent_study_variation(self) -> float | None:
        """GRR in per cent of the total variation, or None if nothing varies."""
        return 100 * self.grr / self.total_variation if self.total_variation else None

    @property
    def percent_tolerance(self) -> float | None:
        """Six times GRR in per cent of the tolerance, or None without one."""
        return 100 * _STUDY_SIGMAS * self.grr / self.tolerance if self.tolerance else None

    @property
    def ndc(self) -> int | None:
        """The number of distinct categories, which is at least 1, or None if GRR is zero."""
        if not self.grr:
            return None
        categories = comparable(1.41 * self.part_variation / self.grr)
        return max(int(categories), 1)


class _Components(NamedTuple):
    """The standard deviations that a method finds, as in `GaugeStudy`."""

    repeatability: float
    operator: float
    interaction: float | None
    part_variation: float


class _Source(NamedTuple):
    """A source of variation, before it is tested."""

    freedom: int
    sum_of_squares: float


def method_name(method: str) -> Message:
    """Name a gauge study's method for people, in either language."""
    return Message(f"spc.method_{method}")


def gauge_rr(
    parts: ArrayLike,
    operators: ArrayLike,
    values: ArrayLike,
    *,
    method: Literal["anova", "average_range"] = "anova",
    tolerance: float | None = None,
) -> GaugeStudy:
    """Split a crossed study's variation into repeatability, reproducibility and the parts' own.

    Args:
        parts: Each reading's part.
        operators: Each reading's operator.
        values: The readings, in any order and any one unit.
        method: `anova` for the analysis of variance, or `average_range`.
        tolerance: The width of the specification, in the readings' unit.

    Raises:
        InputError: The method is unknown, the tolerance is not positive, or `crossed` refuses
            the readings.

    Each part's readings have s = 1, which is the repeatability, and 6 · 1 / 60 is 10 %:

    >>> study = gauge_rr(list("AAABBB"), ["Ann"] * 6, [9, 10, 11, 19, 20, 21], tolerance=60)
    >>> round(study.repeatability, 6), round(study.percent_tolerance, 6)
    (1.0, 10.0)
    """
    if tolerance is not None:
        require_between("tolerance", tolerance, 0)
    readings = crossed(parts, operators, values)
    warnings = _design_warnings(readings) + step_warnings(readings.ravel(), tolerance)
    if method == "anova":
        anova = _anova(readings)
        components = _by_anova(anova, readings)
    elif method == "average_range":
        anova = None
        components = _by_average_and_range(readings)
    else:
        raise refusal("spc.bad_setting", name="method", value=method)

    study = GaugeStudy(
        method=method,
        repeatability=components.repeatability,
        operator=components.operator,
        interaction=components.interaction,
        part_variation=components.part_variation,
        tolerance=tolerance,
        anova=anova,
        warnings=warnings,
    )
    if study.ndc and study.ndc < _ADVISED_CATEGORIES:
        warning = Problem("spc.few_categories", {"ndc": study.ndc, "advised": _ADVISED_CATEGORIES})
        return replace(study, warnings=(*warnings, warning))
    return study


def crossed(
    parts: ArrayLike, operators: ArrayLike, values: ArrayLike, least_trials: int = 2
) -> Floats:
    """Arrange readings on three axes: part, operator and trial.

    Args:
        parts: Each reading's part. The parts are put in the order of their names, as text.
        operators: Each reading's operator, ordered likewise.
        values: The readings. Missing ones are dropped.
        least_trials: How often each operator must have measured each part.

    Raises:
        InputError: The values are not one row of numbers, the columns differ in length, there
            are fewer than two parts or too few trials, or the numbers of trials are unequal.
    """
    series = as_series(values)
    part_labels = np.asarray(parts, dtype=str)
    operator_labels = np.asarray(operators, dtype=str)
    require_same_length(series, part_labels, operator_labels)
    is_present = ~np.isnan(series)
    part_names, part = np.unique(part_labels[is_present], return_inverse=True)
    operator_names, operator = np.unique(operator_labels[is_present], return_inverse=True)

    # A cell is one part with one operator.
    cell = part * len(operator_names) + operator
    trials = np.bincount(cell, minlength=len(part_names) * len(operator_names))
    if len(part_names) < 2 or trials.max() < least_trials:
        raise refusal("spc.study_too_small")
    usual_trials = np.bincount(trials[trials > 0]).argmax()
    odd_cells = np.flatnonzero(trials != usual_trials)
    if len(odd_cells):
        odd_part, odd_operator = divmod(odd_cells[0], len(operator_names))
        raise refusal(
            "spc.unbalanced_study",
            part=str(part_names[odd_part]),
            operator=str(operator_names[odd_operator]),
            count=int(trials[odd_cells[0]]),
            usual=int(usual_trials),
        )
    by_cell = series[is_present][np.argsort(cell)]
    return by_cell.reshape(len(part_names), len(operator_names), -1)


def _design_warnings(readings: Floats) -> tuple[Problem, ...]:
    """Warn of what a study of this size, or with these repeats, cannot show."""
    part_count, operator_count, _ = readings.shape
    warnings = []
    if part_count < _ADVISED_PARTS:
        warnings.append(Problem("spc.few_parts", {"count": part_count, "advised": _ADVISED_PARTS}))
    if operator_count == 1:
        warnings.append(Problem("spc.one_operator"))
    if not _trial_ranges(readings).any():
        warnings.append(Problem("spc.identical_repeats"))
    if part_count < _FEWEST_PARTS or readings.size < _FEWEST_READINGS:
        warnings.append(Problem("spc.study_decides_nothing"))
    return tuple(warnings)


def _trial_ranges(readings: Floats) -> Floats:
    """Compute the range of each operator's trials on each part."""
    return without_noise(np.ptp(readings, axis=2), readings)


def _anova(readings: Floats) -> Anova:
    part_count, operator_count, trial_count = readings.shape
    centered = readings - readings.flat[0]
    centered -= centered.mean()
    cell_means = centered.mean(axis=2, keepdims=True)
    part_means = cell_means.mean(axis=1, keepdims=True)
    operator_means = cell_means.mean(axis=0, keepdims=True)

    def source(effects: Floats, freedom: int) -> _Source:
        mean_square = float(np.mean(without_noise(effects, readings) ** 2))
        return _Source(freedom, mean_square * readings.size)

    part = source(part_means, part_count - 1)
    error = source(centered - cell_means, part_count * operator_count * (trial_count - 1))
    if operator_count == 1:
        return Anova({"part": _row(part, against=error), "repeatability": _row(error)}, None)

    operator = source(operator_means, operator_count - 1)
    interaction = source(
        cell_means - part_means - operator_means, (part_count - 1) * (operator_count - 1)
    )
    full = {
        "part": _row(part, against=interaction),
        "operator": _row(operator, against=interaction),
        "interaction": _row(interaction, against=error),
        "repeatability": _row(error),
    }
    p_value = full["interaction"].p_value
    if interaction.sum_of_squares and (p_value is None or p_value <= _POOL_ABOVE):
        return Anova(full, None)

    pooled_error = _Source(
        error.freedom + interaction.freedom, error.sum_of_squares + interaction.sum_of_squares
    )
    pooled = {
        "part": _row(part, against=pooled_error),
        "operator": _row(operator, against=pooled_error),
        "repeatability": _row(pooled_error),
    }
    return Anova(full, pooled)


def _row(source: _Source, against: _Source | None = None) -> AnovaRow:
    """Make a source's row, with an F test `against` another source if that one varies."""
    mean_square = source.sum_of_squares / source.freedom
    row = AnovaRow(source.freedom, source.sum_of_squares, mean_square)
    if against is None:
        return row
    error_mean_square = against.sum_of_squares / against.freedom
    if error_mean_square == 0:
        return row
    ratio = mean_square / error_mean_square
    return replace(row, f=ratio, p_value=float(fdtrc(source.freedom, against.freedom, ratio)))


def _by_anova(anova: Anova, readings: Floats) -> _Components:
    part_count, operator_count, trial_count = readings.shape
    rows = anova.pooled or anova.full
    mean_squares = {name: row.mean_square for name, row in rows.items()}
    error = mean_squares["repeatability"]
    interaction = mean_squares.get("interaction", error)
    operator = mean_squares.get("operator", 0)
    return _Components(
        repeatability=math.sqrt(error),
        operator=_root((operator - interaction) / (part_count * trial_count)),
        interaction=_root((interaction - error) / trial_count),
        part_variation=_root((mean_squares["part"] - interaction) / (operator_count * trial_count)),
    )


def _by_average_and_range(readings: Floats) -> _Components:
    part_count, _, trial_count = readings.shape
    repeatability = float(_trial_ranges(readings).mean()) / d2(trial_count)
    between_operators = _sigma_from_one_range(readings.mean(axis=(0, 2)))
    return _Components(
        repeatability=repeatability,
        operator=_root(between_operators**2 - repeatability**2 / (part_count * trial_count)),
        interaction=None,
        part_variation=_sigma_from_one_range(readings.mean(axis=(1, 2))),
    )


def _sigma_from_one_range(means: Floats) -> float:
    """Divide the range of the means by d₂* for a single range, which is √(d₂² + d₃²)."""
    count = len(means)
    if count < 2:
        return 0.0
    spread = float(without_noise(np.ptp(means), means))
    return spread / math.hypot(d2(count), d3(count))


def _root(variance: float) -> float:
    """Take the root of an estimated variance, counting a negative one as zero."""
    return math.sqrt(max(variance, 0))
