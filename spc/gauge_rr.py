"""Crossed gauge R&R: every operator measures every part the same number of times."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from schemas.messages import Message
from schemas.problems import Problem, refusal
from spc.constants import d2, d3
from spc.gauge_step import step_warnings
from spc.noise import comparable, without_noise
from spc.series import Floats, as_series, require_between, require_same_length

_POOL_ABOVE = 0.05
_STUDY_SIGMAS = 6
_ADVISED_PARTS = 10
_FEWEST_PARTS, _FEWEST_READINGS = 5, 30
_ADVISED_CATEGORIES = 5


@dataclass(frozen=True)
class AnovaRow:
    freedom: int
    sum_of_squares: float
    mean_square: float
    f: float | None = None
    p_value: float | None = None


@dataclass(frozen=True)
class Anova:
    """Rows by source: part, operator, interaction, repeatability. `pooled` has no interaction."""

    full: Mapping[str, AnovaRow]
    pooled: Mapping[str, AnovaRow] | None


@dataclass(frozen=True)
class GaugeStudy:
    """Components are standard deviations. Only ANOVA can separate the interaction."""

    method: str
    repeatability: float
    operator: float
    interaction: float | None
    part_variation: float
    tolerance: float | None
    anova: Anova | None
    warnings: tuple[Problem, ...]

    @property
    def reproducibility(self) -> float:
        return math.hypot(self.operator, self.interaction or 0)

    @property
    def grr(self) -> float:
        return math.hypot(self.repeatability, self.reproducibility)

    @property
    def total_variation(self) -> float:
        return math.hypot(self.grr, self.part_variation)

    @property
    def percent_study_variation(self) -> float | None:
        return 100 * self.grr / self.total_variation if self.total_variation else None

    @property
    def percent_tolerance(self) -> float | None:
        return 100 * _STUDY_SIGMAS * self.grr / self.tolerance if self.tolerance else None

    @property
    def ndc(self) -> int | None:
        """The number of distinct categories, at least one."""
        return max(int(comparable(1.41 * self.part_variation / self.grr)), 1) if self.grr else None


def method_name(method: str) -> Message:
    return Message(f"spc.method_{method}")


def gauge_rr(
    parts: ArrayLike,
    operators: ArrayLike,
    values: ArrayLike,
    *,
    method: Literal["anova", "average_range"] = "anova",
    tolerance: float | None = None,
) -> GaugeStudy:
    """One entry a reading, in any order. `tolerance` is the width of the specification."""
    if tolerance is not None:
        require_between("tolerance", tolerance, 0)
    readings = crossed(parts, operators, values)
    warnings = []
    if len(readings) < _ADVISED_PARTS:
        counts = {"count": len(readings), "advised": _ADVISED_PARTS}
        warnings.append(Problem("spc.few_parts", counts))
    if readings.shape[1] == 1:
        warnings.append(Problem("spc.one_operator"))
    if not _ranges(readings).any():
        warnings.append(Problem("spc.identical_repeats"))
    if len(readings) < _FEWEST_PARTS or readings.size < _FEWEST_READINGS:
        warnings.append(Problem("spc.study_decides_nothing"))
    warnings += step_warnings(readings.ravel(), tolerance)
    if method == "anova":
        anova = _anova(readings)
        components = _by_anova(anova, readings)
    elif method == "average_range":
        anova, components = None, _by_average_and_range(readings)
    else:
        raise refusal("spc.bad_setting", name="method", value=method)
    study = GaugeStudy(method, *components, tolerance, anova, ())
    if study.ndc and study.ndc < _ADVISED_CATEGORIES:
        warnings.append(
            Problem("spc.few_categories", {"ndc": study.ndc, "advised": _ADVISED_CATEGORIES})
        )
    return replace(study, warnings=tuple(warnings))


def crossed(
    parts: ArrayLike, operators: ArrayLike, values: ArrayLike, least_trials: int = 2
) -> Floats:
    """The readings by part, operator and trial."""
    series = as_series(values)
    labels = np.asarray(parts, dtype=str), np.asarray(operators, dtype=str)
    require_same_length(series, *labels)
    present = ~np.isnan(series)
    (part_names, part), (operator_names, operator) = (
        np.unique(column[present], return_inverse=True) for column in labels
    )
    shape = len(part_names), len(operator_names)
    cell = part * shape[1] + operator
    trials = np.bincount(cell, minlength=math.prod(shape))
    if shape[0] < 2 or trials.max() < least_trials:
        raise refusal("spc.study_too_small")
    usual = np.bincount(trials[trials > 0]).argmax()
    if len(odd := np.flatnonzero(trials != usual)):
        raise refusal(
            "spc.unbalanced_study",
            part=str(part_names[odd[0] // shape[1]]),
            operator=str(operator_names[odd[0] % shape[1]]),
            count=int(trials[odd[0]]),
            usual=int(usual),
        )
    return series[present][np.argsort(cell)].reshape(*shape, -1)


def _ranges(readings: Floats) -> Floats:
    """Of each operator's trials on each part."""
    return without_noise(np.ptp(readings, axis=2), readings)


def _anova(readings: Floats) -> Anova:
    parts, operators, trials = readings.shape
    centered = readings - readings.flat[0]
    centered -= centered.mean()
    cell = centered.mean(axis=2, keepdims=True)
    part, operator = cell.mean(axis=1, keepdims=True), cell.mean(axis=0, keepdims=True)

    def source(effect: Floats, freedom: int) -> tuple[int, float]:
        return freedom, float(np.mean(without_noise(effect, readings) ** 2)) * readings.size

    main = {"part": source(part, parts - 1)}
    error = source(centered - cell, parts * operators * (trials - 1))
    if operators == 1:
        return Anova(_rows(main, error) | {"repeatability": _row(error)}, None)
    main["operator"] = source(operator, operators - 1)
    interaction = source(cell - part - operator, (parts - 1) * (operators - 1))
    full = _rows(main, interaction) | _rows({"interaction": interaction}, error)
    full["repeatability"] = _row(error)
    p_value = full["interaction"].p_value
    if interaction[1] and (p_value is None or p_value <= _POOL_ABOVE):
        return Anova(full, None)
    pooled = error[0] + interaction[0], error[1] + interaction[1]
    return Anova(full, _rows(main, pooled) | {"repeatability": _row(pooled)})


def _rows(sources: dict[str, tuple[int, float]], error: tuple[int, float]) -> dict[str, AnovaRow]:
    return {name: _row(source, _row(error)) for name, source in sources.items()}


def _row(source: tuple[int, float], error: AnovaRow | None = None) -> AnovaRow:
    freedom, squares = source
    if error is None or error.mean_square == 0:
        return AnovaRow(freedom, squares, squares / freedom)
    f = squares / freedom / error.mean_square
    return AnovaRow(freedom, squares, squares / freedom, f, float(fdtrc(freedom, error.freedom, f)))


def _by_anova(anova: Anova, readings: Floats) -> tuple[float, float, float | None, float]:
    parts, operators, trials = readings.shape
    squares = {name: row.mean_square for name, row in (anova.pooled or anova.full).items()}
    error = squares["repeatability"]
    interaction = squares.get("interaction", error)
    return (
        math.sqrt(error),
        _root((squares.get("operator", 0) - interaction) / (parts * trials)),
        _root((interaction - error) / trials),
        _root((squares["part"] - interaction) / (operators * trials)),
    )


def _by_average_and_range(readings: Floats) -> tuple[float, float, float | None, float]:
    parts, _, trials = readings.shape
    repeatability = float(_ranges(readings).mean()) / d2(trials)
    between_operators = _sigma_from_one_range(readings.mean(axis=(0, 2)))
    operator = _root(between_operators**2 - repeatability**2 / (parts * trials))
    return repeatability, operator, None, _sigma_from_one_range(readings.mean(axis=(1, 2)))


def _sigma_from_one_range(means: Floats) -> float:
    """The divisor is d2* for a single range."""
    count = len(means)
    spread = float(without_noise(np.ptp(means), means))
    return spread / math.hypot(d2(count), d3(count)) if count > 1 else 0.0


def _root(variance: float) -> float:
    """A negative estimate of a variance is taken as zero."""
    return math.sqrt(max(variance, 0))
